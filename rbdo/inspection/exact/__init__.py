"""The exact risk of an inspected panel, by renewal quadrature."""
