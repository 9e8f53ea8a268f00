"""The recordings that the page may see, and saving what the user has reviewed."""

import hashlib
import os
import threading
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from sklearn_onset.core.types import FloatArray
from sklearn_onset.core.validation import check_times
from sklearn_onset.datasets.folders import Pairing, reviewable_pairings
from sklearn_onset.datasets.reviews import (
    Review,
    Stretch,
    corrected,
    stamp_of,
    with_stretch,
    without_span,
)
from sklearn_onset.io.annotations import read_onsets
from sklearn_onset.io.annotations.rewriting import Rewriter, rewriter_of
from sklearn_onset.io.files import read_annotation, replacing

_NEW_ANNOTATION = b"# onset times in seconds\n"


class ChangedOnDiskError(Exception):
    """What a save would replace is no longer what the page was given."""


@dataclass(frozen=True)
class Take:
    """One recording of the folder, with the annotation that it had when it was looked up."""

    name: str
    pairing: Pairing

    @property
    def path(self) -> Path:
        return self.pairing.recording

    @property
    def review(self) -> Review:
        return Review(self.path)

    def stamp(self) -> str:
        """Changes when the annotation or the reviewed stretches do."""
        return f"{stamp_of(self.pairing.annotation)} {stamp_of(self.review.stretches_file)}"

    def saved(self) -> dict[str, Any]:
        """What is stored for it: the onsets, and where they count as reviewed."""
        _, annotation, problem = self.pairing
        if problem:
            raise ValueError(f"{problem}. Rename or remove one of them.")
        stretches = self.review.stretches(annotation)
        onsets = np.empty(0) if annotation is None else read_onsets(annotation)
        return {
            "stamp": self.stamp(),
            "annotation": annotation and annotation.name,
            "rewritable": self._rewriter() is not None,
            "onsets": corrected(onsets, stretches).tolist(),
            "stretches": [stretch[:2] for stretch in stretches],
        }

    def save_whole(self, onsets: FloatArray, duration: float) -> None:
        """Write the annotation. One that holds more than onsets gets its corrections apart."""
        if (rewrite := self._rewriter()) is None:
            self.save_stretch(Stretch.of(0, duration + 1e-3, onsets))
            return
        path = self.pairing.annotation or self.path.with_suffix(".onsets")
        self.review.keep_original(path)
        with replacing(path) as temporary:
            temporary.write_bytes(rewrite(onsets))
        self.review.save_stretches([], path)

    def save_stretch(self, stretch: Stretch) -> None:
        """Mark a stretch as reviewed, with these onsets."""
        annotation = self.pairing.annotation
        stretches = with_stretch(self.review.stretches(annotation), stretch)
        self.review.save_stretches(stretches, annotation)

    def unmark(self, start: float, end: float) -> None:
        """Take a span out of the reviewed stretches."""
        annotation = self.pairing.annotation
        stretches = self.review.stretches(annotation)
        if not any(old.start < end and start < old.end for old in stretches):
            raise ValueError("No stretch is marked as reviewed there.")
        self.review.save_stretches(without_span(stretches, start, end), annotation)

    def _rewriter(self) -> Rewriter | None:
        annotation = self.pairing.annotation
        return rewriter_of(_NEW_ANNOTATION if annotation is None else read_annotation(annotation))


class Library:
    """The recordings in and below a folder, or one file. The page knows each by a hash."""

    def __init__(self, place: Path) -> None:
        if not place.exists():
            raise FileNotFoundError(f"{place} does not exist. Check the path.")
        self.folder = (place if place.is_dir() else place.parent).resolve()
        self._only = None if place.is_dir() else self.folder / place.name
        self._lock = threading.Lock()
        self.takes: dict[str, Take] = {}
        if not self.refresh():
            raise ValueError(f"{place} is no audio file, or is a link to one in another folder.")

    def refresh(self) -> dict[str, Take]:
        """Look at the folder again."""
        pairings = reviewable_pairings(self.folder, below=self._only is None)
        takes = {}
        for pairing in map(self._confined, pairings):
            if self._only in (None, pairing.recording) and self._holds(pairing.recording):
                name = os.fsencode(pairing.recording.relative_to(self.folder).as_posix())
                key = hashlib.sha256(name).hexdigest()[:16]
                takes[key] = Take(name.decode(errors="replace"), pairing)
        self.takes = takes
        return takes

    def save(self, key: str, request: dict[str, Any], duration: float) -> None:
        """Save the onsets of a whole recording, or with ``"stretch"`` those of a part of it."""
        onsets = np.unique(check_times(request["onsets"], "The onsets"))
        if (onsets > duration + 0.05).any():
            raise ValueError(f"An onset lies at {onsets[-1]:g} s, after the end of the recording.")
        with self._lock:
            take = self.refresh()[key]
            if take.saved()["stamp"] != request["stamp"] and request.get("overwrite") is not True:
                raise ChangedOnDiskError(f"The labels of {take.name} have changed on disk.")
            if request.get("stretch") is None:
                take.save_whole(onsets, duration)
                take.review.save_draft(None)
            else:
                start, end = request["stretch"]
                take.save_stretch(Stretch.of(start, min(end, duration), onsets))

    def unmark(self, key: str, request: dict[str, Any]) -> None:
        """Say that the span ``"stretch"`` of a recording is not reviewed after all."""
        start, end = request["stretch"]
        span = Stretch.of(start, end, [])
        with self._lock:
            take = self.refresh()[key]
            if take.saved()["stamp"] != request["stamp"]:
                raise ChangedOnDiskError(
                    f"The labels of {take.name} have changed on disk. Shift+R shows them."
                )
            take.unmark(span.start, span.end)

    def _holds(self, path: Path) -> bool:
        return path.resolve().is_relative_to(self.folder)

    def _confined(self, pairing: Pairing) -> Pairing:
        """Links could lead reading and writing out of the folder."""
        hidden = Review(pairing.recording).folder
        for path in filter(None, [pairing.annotation, hidden, *hidden.glob("*")]):
            if not self._holds(path):
                return pairing._replace(problem=f"{path} is a link that leaves the folder")
        return pairing
