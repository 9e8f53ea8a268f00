"""Letting a caller follow a training, without a parameter on every estimator."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_listener: ContextVar[Callable[[float], None] | None] = ContextVar("progress", default=None)


@contextmanager
def following_progress(listener: Callable[[float], None]) -> Iterator[None]:
    """Call ``listener`` with the share that is done of each network that this thread trains."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def report_progress(share: float) -> None:
    """Tell the listener, if there is one."""
    if listener := _listener.get():
        listener(share)


@contextmanager
def share_of_progress(start: float, stop: float) -> Iterator[None]:
    """Report a training as this stretch of a longer one."""
    outer = _listener.get()
    with following_progress(lambda share: outer(start + share * (stop - start)) if outer else None):
        yield
