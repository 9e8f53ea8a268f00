"""The ``evaluate`` command."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from sklearn_onset.cli import options
from sklearn_onset.cli.batch import run_batch
from sklearn_onset.cli.cluster import workers
from sklearn_onset.cli.console import printable
from sklearn_onset.cli.models import onset_finder


def evaluate(
    folder: options.Folder,
    model: options.Model = "onsets",
    annotations: options.Annotations = None,
    tolerance: options.Tolerance = 0.05,
    merge: Annotated[float, Option(help="Merge labels that are this close, in seconds.")] = 0.0,
    per_file: Annotated[bool, Option("--per-file", help="Also score each recording.")] = False,
    jobs: options.Jobs = 1,
    scheduler: options.Scheduler = None,
) -> None:
    """Score a detector on annotated recordings, pooled over all their onsets.

    \b
    Examples:
      sklearn-onset evaluate labelled/
      sklearn-onset evaluate labelled/ --model drums.joblib --tolerance 0.025 --per-file
    """
    from sklearn_onset import load_onset_folder, onset_scores

    score = partial(onset_scores, tolerance=tolerance, merge=merge)
    score([[]], [[]])  # refuses a bad tolerance before the long work
    paths, labels = load_onset_folder(
        folder.absolute() if scheduler else folder, annotations=annotations
    )
    work = partial(_compare, onset_finder(model))
    results: list[tuple[Path, Any, Any]] = []
    try:
        with workers(jobs, scheduler) as n_jobs:
            results.extend(run_batch(work, list(zip(paths, labels, strict=True)), n_jobs))
    finally:  # the files that could be read are scored even if others could not
        if results:
            print("precision\trecall\tF\trecording")
            for path, truth, found in results if per_file else []:
                _print_row(score([truth], [found]), printable(path))
            _, all_truth, all_found = zip(*results, strict=True)
            _print_row(score(all_truth, all_found), f"all {len(results)}")


def _compare(find: Callable[[Path], Any], pair: tuple[Path, Any]) -> tuple[Path, Any, Any]:
    return *pair, find(pair[0])


def _print_row(scores: tuple[float, ...], name: str) -> None:
    print(*(f"{score:.3f}" for score in scores), name, sep="\t")
