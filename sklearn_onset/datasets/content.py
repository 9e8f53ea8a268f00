"""Telling what an annotation is about, where its format could hold several things."""

import functools
import re
from pathlib import Path

from sklearn_onset.io.annotations.reading import parse_annotation
from sklearn_onset.io.files import read_annotation
from sklearn_onset.vocals.labels import LABEL_WORDS

_VOCAL_LABEL = "|".join(LABEL_WORDS)


def holds_vocal_segments(path: Path) -> bool:
    """Whether a file says where someone sings. Its rows' starts are then no onsets of notes."""
    try:
        status = path.stat()
        return path.is_file() and _holds_vocal_segments(path, status.st_mtime_ns, status.st_size)
    except (OSError, ValueError):  # it holds no segments, and its reader will name any fault
        return False


@functools.lru_cache(maxsize=4096)  # the review page asks every second
def _holds_vocal_segments(path: Path, *version: int) -> bool:
    data = read_annotation(path)
    if not re.search(_VOCAL_LABEL.encode(), data.replace(b"\0", b""), re.IGNORECASE):
        return False
    segments = parse_annotation(data, str(path), "segments")
    return len(segments) > 0 and all(
        start < end and re.fullmatch(_VOCAL_LABEL, label, re.IGNORECASE)
        for start, end, label in segments.tolist()
    )
