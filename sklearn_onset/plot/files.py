"""Pictures as files, with no window and no global state."""

from pathlib import Path
from typing import Any

from sklearn_onset.core.extras import require
from sklearn_onset.io.files import replacing
from sklearn_onset.plot.notes import PianoRollDisplay
from sklearn_onset.plot.onsets import OnsetDisplay
from sklearn_onset.plot.segments import SegmentDisplay


def save_picture(kind: str, recording: Path, events: Any, path: Path) -> None:
    """Draw the onsets, notes or segments of a file, in the format of ``path``'s ending."""
    size = (12, 2 if kind == "segments" else 4.5)
    figure = require("matplotlib.figure", "plot").Figure(size, layout="constrained")
    options: dict[str, Any] = {"ax": figure.add_subplot(), "title": recording.name}
    if kind == "onsets":
        OnsetDisplay.from_predictions(None, events, recording, **options)
    else:
        display = PianoRollDisplay if kind == "notes" else SegmentDisplay
        display.from_predictions(None, events, **options)
    with replacing(path) as temporary:
        figure.savefig(temporary, format=path.suffix[1:], dpi=120)
