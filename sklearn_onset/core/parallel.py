"""Work on many recordings at once."""

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from joblib import effective_n_jobs
from sklearn.utils.parallel import Parallel, delayed

from sklearn_onset.core.threads import single_blas_thread

T = TypeVar("T")


@contextmanager
def _single_torch_thread() -> Iterator[None]:
    """Threads that start within this take their number of torch threads from it."""
    torch = sys.modules.get("torch")
    if torch is None:
        yield
        return
    n_threads = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        yield
    finally:
        torch.set_num_threads(n_threads)


def map_recordings(work: Callable[[Any], T], items: Iterable[Any], n_jobs: int | None) -> list[T]:
    """Apply ``work`` through joblib, with one core for each job.

    Threads are preferred: decoders, FFTs, kernels and torch release the GIL, and nothing needs
    to be copied. A back end that the user has chosen, such as Dask's, takes their place.
    """
    items = list(items)
    if len(items) == 1 or effective_n_jobs(n_jobs) == 1:
        return list(map(work, items))
    with single_blas_thread(), _single_torch_thread():
        return Parallel(n_jobs, prefer="threads")(map(delayed(work), items))
