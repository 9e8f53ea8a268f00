"""What the review page keeps for a recording, in a hidden folder beside it.

For ``take.wav``, the folder ``.sklearn-onset-review/take.wav/`` holds ``stretches.json``,
``draft.json`` and ``originals/``. Each JSON file has a version, and later releases must read it.
"""

import hashlib
import json
import os
import time
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from sklearn_onset.core.audio import Audio, adopt_samples, concatenate
from sklearn_onset.core.types import FloatArray
from sklearn_onset.core.validation import check_times
from sklearn_onset.io.annotations import read_onsets
from sklearn_onset.io.audio import duration_of, open_audio
from sklearn_onset.io.files import read_annotation, replacing

HIDDEN_FOLDER = ".sklearn-onset-review"
REVIEW_VERSION = 1
_SLIVER = 0.05  # seconds, too few to learn from or to see


class Stretch(NamedTuple):
    """A reviewed part of a recording with all of its onsets, in seconds of the recording."""

    start: float
    end: float
    onsets: FloatArray

    @classmethod
    def of(cls, start: float, end: float, onsets: Any) -> "Stretch":
        """Check the bounds, and keep the onsets that lie between them."""
        if not 0 <= start < end < np.inf:
            raise ValueError(f"A stretch must end after it starts, got {start:g} to {end:g} s.")
        times = np.unique(check_times(onsets, "The onsets"))
        return cls(float(start), float(end), times[(start <= times) & (times < end)])


def corrected(onsets: FloatArray, stretches: list[Stretch]) -> FloatArray:
    """The onsets, with those within each stretch replaced by the stretch's own."""
    for start, end, own in stretches:
        onsets = np.union1d(onsets[(onsets < start) | (onsets >= end)], own)
    return onsets


def with_stretch(stretches: list[Stretch], new: Stretch) -> list[Stretch]:
    """Add a stretch. It joins those that it touches, and has the last word where they overlap."""
    touching = [old for old in stretches if old.start <= new.end and new.start <= old.end]
    apart = [old for old in stretches if old.start > new.end or new.start > old.end]
    parts = [*touching, new]
    start, end = min(part.start for part in parts), max(part.end for part in parts)
    joined = Stretch(start, end, corrected(np.empty(0), parts))
    return sorted([*apart, joined], key=lambda stretch: stretch.start)


def without_span(stretches: list[Stretch], start: float, end: float) -> list[Stretch]:
    """The parts of the stretches that lie before ``start`` or after ``end``."""
    return [
        Stretch.of(first, last, old.onsets)
        for old in stretches
        for first, last in ((old.start, min(old.end, start)), (max(old.start, end), old.end))
        if last - first > _SLIVER
    ]


def stamp_of(path: Path | None) -> str | None:
    """A hash that shows whether a file has changed, or None if there is no file."""
    if path is None or not path.exists():
        return None
    return hashlib.sha256(read_annotation(path)).hexdigest()[:16]


@dataclass(frozen=True)
class Review:
    """The stored stretches, draft and replaced annotations of one recording."""

    recording: Path

    @property
    def folder(self) -> Path:
        """Where they are kept."""
        return self.recording.parent / HIDDEN_FOLDER / self.recording.name

    @property
    def stretches_file(self) -> Path:
        """Where the stretches are kept, if there are any."""
        return self.folder / "stretches.json"

    @property
    def has_stretches(self) -> bool:
        """Whether any are stored."""
        return self.stretches_file.exists()

    def stretches(self, annotation: Path | None) -> list[Stretch]:
        """The reviewed stretches, unless the annotation has been written or changed since."""
        path = self.stretches_file
        if (document := self._read(path.name)) is None:
            return []
        try:
            stretches = [
                Stretch.of(s["start"], s["end"], s["onsets"]) for s in document["stretches"]
            ]
            is_current = annotation is None or document["annotation"] == stamp_of(annotation)
        except (KeyError, TypeError, ValueError) as error:
            raise ValueError(f"{path} is damaged ({error}). Restore or remove it.") from error
        if not is_current:
            warnings.warn(f"{annotation} is newer than {path}, and takes its place.", stacklevel=2)
        return stretches if is_current else []

    def save_stretches(self, stretches: list[Stretch], annotation: Path | None) -> None:
        """Replace the stretches. The former ones are kept among the originals."""
        self.keep_original(path := self.stretches_file)
        if not stretches:
            path.unlink(missing_ok=True)
            return
        rows = [{"start": start, "end": end, "onsets": t.tolist()} for start, end, t in stretches]
        self._write(path.name, {"annotation": stamp_of(annotation), "stretches": rows})

    def draft(self) -> Any:
        """The edits that the page has not saved yet, or None."""
        return (self._read("draft.json") or {}).get("draft")

    def save_draft(self, draft: Any) -> None:
        """Replace the draft, or with None remove it."""
        if draft is None:
            (self.folder / "draft.json").unlink(missing_ok=True)
        else:
            self._write("draft.json", {"draft": draft})

    def keep_original(self, path: Path) -> None:
        """Copy a file that is about to be replaced, under the time and a hash of its content."""
        if (stamp := stamp_of(path)) is not None:
            copy = self.folder / "originals" / f"{time.strftime('%Y%m%d-%H%M%S')}-{stamp[:8]}"
            copy.mkdir(parents=True, exist_ok=True)
            with replacing(copy / path.name) as temporary:
                temporary.write_bytes(read_annotation(path))

    def examples(self, annotation: Path | None) -> list[tuple[Path | Audio, FloatArray]]:
        """The whole recording if it is annotated, or else its reviewed stretches, with onsets."""
        stretches = self.stretches(annotation)
        if annotation is not None:
            onsets = corrected(read_onsets(annotation), stretches)
            return [
                (self.recording, check_times(onsets, str(annotation), duration_of(self.recording)))
            ]
        excerpts = _excerpts(self.recording, stretches) if stretches else []
        return [(audio, s.onsets - s.start) for audio, s in zip(excerpts, stretches, strict=True)]

    def _read(self, name: str) -> dict[str, Any] | None:
        if not (path := self.folder / name).exists():
            return None
        try:
            document = json.loads(read_annotation(path))
            is_newer = document["version"] > REVIEW_VERSION
        except (KeyError, TypeError, ValueError) as error:
            raise ValueError(f"{path} is damaged ({error}). Restore or remove it.") from error
        if is_newer:
            raise ValueError(f"{path} is of a newer format. Upgrade sklearn-onset to read it.")
        return document

    def _write(self, name: str, content: dict[str, Any]) -> None:
        text = json.dumps({"version": REVIEW_VERSION, **content}, allow_nan=False)
        self.folder.mkdir(parents=True, exist_ok=True)
        with replacing(self.folder / name) as temporary:
            temporary.write_text(text + "\n", encoding="utf-8")


def _excerpts(recording: Path, stretches: list[Stretch]) -> list[Audio]:
    """The audio of sorted stretches, from one pass that keeps nothing else."""
    parts: list[list[FloatArray]] = [[] for _ in stretches]
    position = 0
    with open_audio(recording) as (rate, blocks):
        for block in blocks:
            for kept, stretch in zip(parts, stretches, strict=True):
                first, stop = (max(round(time * rate) - position, 0) for time in stretch[:2])
                if len(own := block[first:stop]):
                    kept.append(own)
            position += len(block)
            if position >= stretches[-1].end * rate:
                break
    if position / rate < stretches[-1].end - 0.05:
        raise ValueError(
            f"{os.fspath(recording)} ends at {position / rate:.2f} s, before its reviewed stretch "
            "does. Restore the recording, or review it again."
        )
    return [adopt_samples(concatenate(kept), rate) for kept in parts]
