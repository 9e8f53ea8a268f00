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
from sklearn_onset.cli.models import SHIPPED, load, note_finder, onset_finder, segment_finder
from sklearn_onset.cli.tasks import (
    DEFAULT_MODELS,
    Task,
    TaskOption,
    load_labels,
    refuse_onset_options,
)


def evaluate(
    folder: options.Folder,
    model: options.Model = "onsets",
    annotations: options.Annotations = None,
    tolerance: options.Tolerance = 0.05,
    merge: Annotated[float, Option(help="Merge labels that are this close, in seconds.")] = 0.0,
    per_file: Annotated[bool, Option("--per-file", help="Also score each recording.")] = False,
    jobs: options.Jobs = 1,
    scheduler: options.Scheduler = None,
    task: TaskOption = Task.onsets,
    reviewed: options.Reviewed = False,
) -> None:
    """Score a model on annotated recordings, pooled over all their events.

    Without --model, it is the task's shipped one: onsets, piano or vocals.

    \b
    Examples:
      sklearn-onset evaluate labelled/
      sklearn-onset evaluate labelled/ --model drums.joblib --tolerance 0.025 --per-file
      sklearn-onset evaluate performances/ --task notes --model mine.joblib
    """
    refuse_onset_options(task, merge=merge, reviewed=reviewed)
    model = DEFAULT_MODELS[task] if model == "onsets" else model
    headings, score = _scorer(task, tolerance, merge)
    place, estimator = folder.absolute() if scheduler else folder, load(model, SHIPPED[task])
    paths, labels = load_labels(task, place, annotations, estimator, reviewed)
    find: dict[Task, Callable[[str], Any]] = {
        Task.onsets: onset_finder,
        Task.notes: partial(note_finder, threshold=None, piano_notes=None),
        Task.segments: segment_finder,
    }
    work = partial(_compare, find[task](model))
    results: list[tuple[Any, Any, Any]] = []
    try:
        with workers(jobs, scheduler) as n_jobs:
            results.extend(run_batch(work, list(zip(paths, labels, strict=True)), n_jobs))
    finally:  # the files that could be read are scored even if others could not
        if results:
            print(*headings, "recording", sep="\t")
            for path, truth, found in results if per_file else []:
                name = printable(path) if isinstance(path, Path) else "a reviewed stretch"
                _print_row(score([truth], [found]), name)
            _, all_truth, all_found = zip(*results, strict=True)
            _print_row(score(all_truth, all_found), f"all {len(results)}")


def _scorer(task: Task, tolerance: float, merge: float) -> tuple[list[str], Callable[..., Any]]:
    """The headings of a task's scores, and a function from labels and results to those."""
    import sklearn_onset as so

    if task == Task.segments:
        measures = so.label_accuracy, so.segmentation_accuracy
        return ["accuracy", "segmentation"], lambda *pair: [measure(*pair) for measure in measures]
    so.onset_scores([[]], [[]], tolerance=tolerance, merge=merge)  # refuses them before the work
    headings = ["precision", "recall", "F"]
    if task == Task.onsets:
        return headings, partial(so.onset_scores, tolerance=tolerance, merge=merge)
    return [*headings, "F with offsets"], lambda *pair: [
        *so.note_scores(*pair, tolerance=tolerance),
        so.note_f_measure(*pair, tolerance=tolerance, offsets=True),
    ]


def _compare(find: Callable[[Path], Any], pair: tuple[Path, Any]) -> tuple[Path, Any, Any]:
    return *pair, find(pair[0])


def _print_row(scores: tuple[float, ...], name: str) -> None:
    print(*(f"{score:.3f}" for score in scores), name, sep="\t")
