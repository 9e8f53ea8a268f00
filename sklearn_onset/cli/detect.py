"""The ``detect`` command."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from sklearn_onset.cli import options
from sklearn_onset.cli.batch import check_outputs, find_sources, is_batch, plan_outputs, run_batch
from sklearn_onset.cli.console import printable
from sklearn_onset.cli.models import model_files, onset_finder


def detect(
    inputs: options.Inputs,
    model: options.Model = "onsets",
    threshold: Annotated[
        float | None, Option(help="Replace the model's threshold. Lower finds more onsets.")
    ] = None,
    output: options.Output = None,
    resume: options.Resume = False,
    jobs: options.Jobs = 1,
) -> None:
    """Print the onsets of a recording, in seconds, one a line.

    With several inputs, each line starts with the file and a tab.

    \b
    Examples:
      sklearn-onset detect take.wav
      sklearn-onset detect takes/ -o onsets/ --jobs 2 --resume
    """
    sources, batch = find_sources(inputs), is_batch(inputs)
    paths = [source.path for source in sources]
    if output is None:
        if resume:
            raise ValueError("--resume needs --output, whose files show what is done.")
        for text in run_batch(partial(_lines, onset_finder(model, threshold), batch), paths, jobs):
            print(text, end="")
        return
    pairs = list(zip(paths, plan_outputs(sources, output, ".txt", batch), strict=True))
    check_outputs([*paths, *model_files(model)], pairs)
    todo = [pair for pair in pairs if not (resume and pair[1].exists())]
    list(run_batch(partial(_write, onset_finder(model, threshold), batch), todo, jobs))


def _lines(find: Callable[[Path], Any], named: bool, path: Path) -> str:
    prefix = f"{printable(path)}\t" if named else ""
    return "".join(f"{prefix}{time:.3f}\n" for time in find(path))


def _write(find: Callable[[Path], Any], batch: bool, pair: tuple[Path, Path]) -> None:
    from sklearn_onset.io.files import replacing

    text = _lines(find, False, pair[0])
    if batch:
        pair[1].parent.mkdir(parents=True, exist_ok=True)
    with replacing(pair[1]) as temporary:
        temporary.write_text(text, encoding="utf-8")
