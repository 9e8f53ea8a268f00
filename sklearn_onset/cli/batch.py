"""Running one analysis over many files, none of which can stop another."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from sklearn_onset.cli.console import USER_ERRORS, report, with_progress


class Source(NamedTuple):
    """An input file, and its name below an output folder."""

    path: Path
    name: Path


def find_sources(inputs: Sequence[Path]) -> list[Source]:
    """The named files, and the audio files in and below the named folders."""
    from sklearn_onset.datasets.folders import find_recordings

    sources = []
    for path in inputs:
        if path.is_dir():
            sources += [Source(file, file.relative_to(path)) for file in find_recordings(path)]
        else:
            sources.append(Source(path, Path(path.name)))
    return sources


def is_batch(inputs: Sequence[Path]) -> bool:
    """Whether the user asked for anything but one file."""
    return len(inputs) > 1 or inputs[0].is_dir()


def _attempt(work: Callable[[Any], Any], item: Any) -> tuple[Any, list[str], str | None]:
    """Return result, warnings and error, since a worker cannot print to the user's terminal."""
    with warnings.catch_warnings(record=True) as caught:
        try:
            result, error = work(item), None
        except USER_ERRORS as failure:
            is_bare = isinstance(failure, MemoryError)
            result, error = None, f"{item}: out of memory. {failure}" if is_bare else str(failure)
    return result, [str(warning.message) for warning in caught], error


def run_batch(work: Callable[[Any], Any], items: Sequence[Any], jobs: int) -> Iterator[Any]:
    """Yield ``work(item)`` in order. Failures are reported, and end in a non-zero exit."""
    from joblib import Parallel, delayed

    parallel = Parallel(jobs if len(items) > 1 else 1, return_as="generator")
    attempts = parallel(delayed(_attempt)(work, item) for item in items)
    has_failed = False
    for result, notes, error in with_progress(attempts, len(items), "Analysing"):
        for note in notes:
            report("warning", note)
        if error is None:
            yield result
        else:
            report("error", error)
            has_failed = True
    if has_failed:
        raise SystemExit(1)
