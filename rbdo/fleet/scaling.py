"""A random quantity multiplied by a constant, as when a part is resized."""

from rbdo.reliability.distributions import Distribution, Truncated


def multiplied(law: Distribution, factor: float) -> Distribution:
    """The distribution of a positive `factor` times the variable."""
    if factor == 1:
        return law
    if isinstance(law, Truncated):
        return Truncated(multiplied(law.base, factor), factor * law.low)
    return law.with_moments(factor * law.mean, factor * law.std)
