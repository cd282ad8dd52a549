"""The kinds that analyse and design an inspected panel."""
