"""Reliability of any function of random variables. Failure is a value below zero."""

from typing import TYPE_CHECKING

from rbdo.lazy import exports

if TYPE_CHECKING:
    from rbdo.reliability.automatic import failure_probability
    from rbdo.reliability.derived import Tabulated, Truncated
    from rbdo.reliability.design_point import DesignPoint
    from rbdo.reliability.estimate import Estimate
    from rbdo.reliability.families import Exponential, Fixed, Gumbel, Lognormal, Normal, Uniform, Weibull
    from rbdo.reliability.first_order import FormResult, form
    from rbdo.reliability.importance import importance_sampling
    from rbdo.reliability.inverse import InverseFormResult, inverse_form
    from rbdo.reliability.marginal import Distribution
    from rbdo.reliability.plain import monte_carlo
    from rbdo.reliability.second_order import SormResult, sorm
    from rbdo.reliability.subset import subset_simulation

__all__ = [
    "DesignPoint",
    "Distribution",
    "Estimate",
    "Exponential",
    "Fixed",
    "FormResult",
    "Gumbel",
    "InverseFormResult",
    "Lognormal",
    "Normal",
    "SormResult",
    "Tabulated",
    "Truncated",
    "Uniform",
    "Weibull",
    "failure_probability",
    "form",
    "importance_sampling",
    "inverse_form",
    "monte_carlo",
    "sorm",
    "subset_simulation",
]

__getattr__ = exports(
    __name__,
    {
        "automatic": ["failure_probability"],
        "derived": ["Tabulated", "Truncated"],
        "design_point": ["DesignPoint"],
        "estimate": ["Estimate"],
        "families": ["Exponential", "Fixed", "Gumbel", "Lognormal", "Normal", "Uniform", "Weibull"],
        "first_order": ["FormResult", "form"],
        "importance": ["importance_sampling"],
        "inverse": ["InverseFormResult", "inverse_form"],
        "marginal": ["Distribution"],
        "plain": ["monte_carlo"],
        "second_order": ["SormResult", "sorm"],
        "subset": ["subset_simulation"],
    },
)
