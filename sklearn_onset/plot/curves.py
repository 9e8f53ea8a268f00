"""Precision against recall."""

from typing import Any, Self

import numpy as np
from sklearn.base import clone

from sklearn_onset.core.base import unwrap
from sklearn_onset.core.types import FloatArray
from sklearn_onset.metrics.onsets import onset_precision_recall_curve, onset_scores
from sklearn_onset.onsets.peak_picker import ends_in_picker
from sklearn_onset.plot.axes import get_axes, literal


class OnsetCurveDisplay:
    """The precision-recall curve of an onset detector, with a dot at its best F-measure.

    Make one with :meth:`from_estimator` or :meth:`from_predictions`.

    Parameters
    ----------
    precision, recall : ndarray of shape (n_thresholds,)
    name : str, default="detector"

    Attributes
    ----------
    line_ : matplotlib Line2D
    ax_ : matplotlib Axes
    figure_ : matplotlib Figure

    Examples
    --------
    >>> from sklearn_onset import OnsetCurveDisplay
    >>> OnsetCurveDisplay.from_predictions([[1.0]], [[1.0, 2.0]], [[0.9, 0.2]]).line_.get_label()
    'detector (F = 1.000)'
    """

    def __init__(
        self, precision: FloatArray, recall: FloatArray, *, name: str = "detector"
    ) -> None:
        self.precision = precision
        self.recall = recall
        self.name = name

    @classmethod
    def from_estimator(
        cls, estimator: Any, X: Any, y: Any, *, name: str = "detector", ax: Any = None
    ) -> Self:
        """Sweep the threshold of a fitted pipeline that ends in a :class:`PeakPicker`."""
        estimator = unwrap(estimator)
        if not ends_in_picker(estimator):
            raise ValueError(
                "A curve needs a pipeline that ends in a PeakPicker, for its threshold."
            )
        activations, picker = estimator[:-1].transform(X), clone(estimator[-1])
        times, strengths = picker.set_params(threshold=0).predict(activations, return_strength=True)
        if picker.rule != "lacoste":
            return cls.from_predictions(
                y, times, strengths, tolerance=picker.tolerance, name=name, ax=ax
            )
        # A centre of mass moves with the threshold, so each is tried.
        levels = np.linspace(0, np.concatenate([[0], *strengths]).max(), 40)[1:-1]
        found = (picker.set_params(threshold=level).predict(activations) for level in levels)
        scores = np.array([onset_scores(y, onsets, tolerance=picker.tolerance) for onsets in found])
        return cls(scores[:, 0], scores[:, 1], name=name).plot(ax)

    @classmethod
    def from_predictions(
        cls,
        y_true: Any,
        y_pred: Any,
        strengths: Any,
        *,
        tolerance: float = 0.05,
        name: str = "detector",
        ax: Any = None,
    ) -> Self:
        """Plot the result of :func:`onset_precision_recall_curve` for the same arguments."""
        precision, recall, _ = onset_precision_recall_curve(
            y_true, y_pred, strengths, tolerance=tolerance
        )
        return cls(precision, recall, name=name).plot(ax)

    def plot(self, ax: Any = None) -> Self:
        """Draw into ``ax``, or into a new figure."""
        self.ax_ = get_axes(ax, (5.5, 5))
        self.figure_ = self.ax_.figure
        f = 2 * self.precision * self.recall / np.maximum(self.precision + self.recall, 1e-12)
        label = f"{literal(self.name)} (F = {f.max(initial=0):.3f})"
        best = np.argsort(f)[-1:].tolist()
        (self.line_,) = self.ax_.plot(
            self.recall, self.precision, "-o", markevery=best, label=label
        )
        self.ax_.set(xlabel="Recall", ylabel="Precision", xlim=(0, 1.01), ylim=(0, 1.01))
        self.ax_.legend(loc="lower left")
        return self
