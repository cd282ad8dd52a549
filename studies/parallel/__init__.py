"""Independent pieces of work on one process, on local processes or on a Dask cluster."""

from rbdo.studies.parallel.dispatch import WorkersLost
from rbdo.studies.parallel.workers import Workers

__all__ = ["Workers", "WorkersLost"]
