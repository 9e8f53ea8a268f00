"""Where a command's work runs."""

from collections.abc import Iterator
from contextlib import contextmanager

from sklearn_onset.core.extras import require


@contextmanager
def workers(jobs: int, scheduler: str | None) -> Iterator[int]:
    """Send joblib's work to a Dask cluster if one is named, and give the ``n_jobs`` to use."""
    if jobs == 0:
        raise ValueError("--jobs must not be 0. Give the number of jobs, or -1 for every core.")
    if scheduler is None:
        yield jobs
        return
    from joblib import parallel_config

    distributed = require("dask.distributed", "dask")
    with distributed.Client(scheduler, timeout=10), parallel_config(backend="dask"):
        yield -1
