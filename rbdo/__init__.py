"""Reliability-based design of fatigue-critical structure. The numerics take and return SI values."""

__version__ = "0.1.0"

__all__ = ["__version__"]
