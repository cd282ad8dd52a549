"""Response surfaces: sampling plans, training, storage and audits."""

from typing import TYPE_CHECKING

from rbdo.lazy import exports

if TYPE_CHECKING:
    from rbdo.surrogates.active_learning import learn_failure_probability
    from rbdo.surrogates.audit import Audit, audit_surface
    from rbdo.surrogates.domain import OutsideDomainError
    from rbdo.surrogates.storage import SurfaceFileError, load_surface, save_surface
    from rbdo.surrogates.surface import ExtrapolationWarning, Surface
    from rbdo.surrogates.table import TableFit, fit_surface
    from rbdo.surrogates.training import TrainingError

__all__ = [
    "Audit",
    "ExtrapolationWarning",
    "OutsideDomainError",
    "Surface",
    "SurfaceFileError",
    "TableFit",
    "TrainingError",
    "audit_surface",
    "fit_surface",
    "learn_failure_probability",
    "load_surface",
    "save_surface",
]

__getattr__ = exports(
    __name__,
    {
        "active_learning": ["learn_failure_probability"],
        "audit": ["Audit", "audit_surface"],
        "domain": ["OutsideDomainError"],
        "storage": ["SurfaceFileError", "load_surface", "save_surface"],
        "surface": ["ExtrapolationWarning", "Surface"],
        "table": ["TableFit", "fit_surface"],
        "training": ["TrainingError"],
    },
)
