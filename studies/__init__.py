"""Study files and their results: `run_study(load_study("fuselage"))`."""

from typing import TYPE_CHECKING

from rbdo.lazy import exports

if TYPE_CHECKING:
    from rbdo.studies.errors import InputError
    from rbdo.studies.loading import load_study
    from rbdo.studies.result import Result
    from rbdo.studies.running import run_study
    from rbdo.studies.schema import Study

__all__ = ["InputError", "Result", "Study", "load_study", "run_study"]
__getattr__ = exports(
    __name__,
    {
        "errors": ["InputError"],
        "loading": ["load_study"],
        "result": ["Result"],
        "running": ["run_study"],
        "schema": ["Study"],
    },
)
