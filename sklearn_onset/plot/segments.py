"""The timeline of a song."""

from typing import Any, Self

import numpy as np

from sklearn_onset.core.audio import Recording
from sklearn_onset.core.segments import Segments, as_segments
from sklearn_onset.plot.axes import get_axes, legend_above, literal
from sklearn_onset.vocals.labels import BACKGROUND


class SegmentDisplay:
    """Segments as a coloured bar, below the annotated ones if there are any.

    Make one with :meth:`from_estimator` or :meth:`from_predictions`.

    Parameters
    ----------
    segments : ndarray of segments
    reference : ndarray of segments, optional

    Attributes
    ----------
    ax_ : matplotlib Axes
    figure_ : matplotlib Figure

    Examples
    --------
    >>> from sklearn_onset import SegmentDisplay, make_segments
    >>> segments = make_segments([0, 2], [2, 5], ["nonvocal", "vocal"])
    >>> SegmentDisplay.from_predictions(None, segments).figure_.savefig("song.png")
    """

    def __init__(self, segments: Segments, *, reference: Segments | None = None) -> None:
        self.segments = as_segments(segments, "segments")
        self.reference = None if reference is None else as_segments(reference, "reference")

    @classmethod
    def from_estimator(
        cls,
        estimator: Any,
        recording: Recording,
        y: Segments | None = None,
        *,
        ax: Any = None,
        title: str = "",
    ) -> Self:
        """Plot what a fitted segmenter finds in one recording, and the segments ``y`` if given."""
        return cls.from_predictions(y, estimator.predict([recording])[0], ax=ax, title=title)

    @classmethod
    def from_predictions(
        cls, y_true: Segments | None, y_pred: Segments, *, ax: Any = None, title: str = ""
    ) -> Self:
        """Plot the segments of one recording, and ``y_true`` unless that is None."""
        return cls(y_pred, reference=y_true).plot(ax, title=title)

    def plot(self, ax: Any = None, *, title: str = "") -> Self:
        """Draw into ``ax``, or into a new figure."""
        self.ax_ = get_axes(ax, (10, 2))
        self.figure_ = self.ax_.figure
        rows = {"found": self.segments}
        if self.reference is not None:
            rows["annotated"] = self.reference
        labels, bars = np.unique(np.concatenate([row["label"] for row in rows.values()])), []
        for i, label in enumerate(labels):
            for height, segments in enumerate(rows.values()):
                own = segments[segments["label"] == label]
                spans = np.c_[own["start"], own["end"] - own["start"]]
                colour = "0.85" if label in BACKGROUND else f"C{i % 10}"
                bar = self.ax_.broken_barh(spans, (height - 0.4, 0.8), facecolors=colour)
            bars.append(bar)
        self.ax_.set_yticks(range(len(rows)), rows)
        self.ax_.set(xlabel="Time (s)", xmargin=0)
        self.ax_.set_title(literal(title), loc="left")
        legend_above(self.ax_, bars, list(map(literal, labels)))
        return self
