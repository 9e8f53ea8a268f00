"""Keeping BLAS to one thread around many small products.

Its idle threads spin, so they take the cores from the FFTs, kernels and other jobs that run
between those products.
"""

import functools
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from threadpoolctl import ThreadpoolController

_lock = threading.Lock()
_limit = ExitStack()
_n_users = 0


@functools.cache
def _controller() -> ThreadpoolController:
    return ThreadpoolController()  # its scan of the loaded libraries takes milliseconds


@contextmanager
def single_blas_thread() -> Iterator[None]:
    """Limit BLAS to one thread. The limit is global, so the last thread to leave lifts it."""
    global _n_users
    with _lock:
        if _n_users == 0:
            _limit.enter_context(_controller().limit(limits=1, user_api="blas"))
        _n_users += 1
    try:
        yield
    finally:
        with _lock:
            _n_users -= 1
            if _n_users == 0:
                _limit.close()
