"""What ``detect``, ``transcribe`` and ``segment`` share: from inputs to their results."""

import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from sklearn_onset.cli.batch import check_outputs, find_sources, is_batch, plan_outputs, run_batch
from sklearn_onset.cli.cluster import workers
from sklearn_onset.cli.console import printable
from sklearn_onset.io.formats import ENDINGS, choose_format

Finder = Callable[[Path], Any]


class Job(NamedTuple):
    """One input, and the files to write for it by their kind."""

    path: Path
    outputs: dict[str, Path]

    def __str__(self) -> str:
        return str(self.path)


@dataclass
class Analysis:
    """One run of a command. ``extras`` names where plots, clicks and slices go."""

    kind: str
    inputs: Sequence[Path]
    output: Path | None
    format: str | None
    extras: dict[str, Path | None]
    protected: Sequence[Path] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.batch = is_batch(self.inputs)
        to_folder = self.output is not None and (self.batch or self.output.is_dir())
        default = "midi" if to_folder and self.kind == "notes" else None
        self.chosen = choose_format(
            self.kind, self.format or default, None if to_folder else self.output
        )
        if self.output is None and (
            self.chosen == "midi" or (self.batch and self.chosen != "text")
        ):
            raise ValueError(f"--format {self.chosen} needs --output here: it cannot be printed.")

    def run(
        self, make_finder: Callable[[], Finder], resume: bool, jobs: int, scheduler: str | None
    ) -> None:
        """Check all outputs, and then analyse each input."""
        if resume and self.output is None:
            raise ValueError("--resume needs --output, whose files show what is done.")
        todo = self._plan(resume, absolute=scheduler is not None)
        if not todo:
            return
        self.find = make_finder()
        with workers(jobs, scheduler) as n_jobs:
            for text in run_batch(self._work, todo, n_jobs):
                sys.stdout.write(text)

    def _plan(self, resume: bool, absolute: bool) -> list[Job]:
        from sklearn_onset.io.files import check_new_folder, check_writable

        sources = find_sources(self.inputs)
        is_lab = self.kind == "segments" and self.chosen == "text"
        endings = {
            "result": ".lab" if is_lab else ENDINGS[self.chosen],
            "plot": ".png",
            "clicks": ".wav",
            "slices": "",
        }
        plans = {
            key: plan_outputs(sources, place, endings[key], self.batch)
            for key, place in {**self.extras, "result": self.output}.items()
            if place is not None
        }
        place = Path.absolute if absolute else Path
        todo = [
            Job(place(source.path), {key: place(paths[i]) for key, paths in plans.items()})
            for i, source in enumerate(sources)
        ]
        inputs = [*(job.path for job in todo), *self.protected]
        check_outputs(inputs, [(job.path, path) for job in todo for path in job.outputs.values()])
        if resume:
            todo = [
                Job(job.path, {k: p for k, p in job.outputs.items() if not p.exists()})
                for job in todo
            ]
            todo = [job for job in todo if job.outputs]
        for key, path in (pair for job in todo for pair in job.outputs.items()):
            if key == "slices":
                check_new_folder(path)
            elif not self.batch:
                check_writable(path)
        return todo

    def _work(self, job: Job) -> str:
        from sklearn_onset.io.export import annotation_bytes

        events = self.find(job.path)
        for key, path in job.outputs.items():
            if self.batch:
                path.parent.mkdir(parents=True, exist_ok=True)
            self._write(key, job.path, events, path)
        if self.output is not None:
            return ""
        text = annotation_bytes(events, self.chosen, self._duration(job.path)).decode()
        prefix = f"{printable(job.path)}\t" if self.batch else ""
        return "".join(prefix + line for line in text.splitlines(keepends=True))

    def _duration(self, path: Path) -> float | None:
        from sklearn_onset.io.audio import duration_of

        return duration_of(path) if self.chosen == "jams" else None

    def _write(self, key: str, source: Path, events: Any, path: Path) -> None:
        from sklearn_onset.io import listening
        from sklearn_onset.io.export import write_annotation

        if key == "result":
            write_annotation(events, path, self.chosen, duration=self._duration(source))
        elif key == "slices":
            listening.write_slices(source, events, path)
        elif key == "clicks":
            audio = listening.add_clicks(source, events)
            listening.write_audio(audio.samples, audio.sample_rate, path)
        else:
            from sklearn_onset.plot.files import save_picture

            save_picture(self.kind, source, events, path)
