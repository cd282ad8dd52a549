"""Kind `sweep`: any other kind, repeated over a grid of its keys."""
