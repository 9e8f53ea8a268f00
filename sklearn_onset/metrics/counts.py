"""From counts of hits to precision, recall and F-measure. A ratio of nothing is 0."""

from collections.abc import Sequence, Sized
from typing import Any, NamedTuple

import numpy as np

from sklearn_onset.core.parameters import one_of


class Scores(NamedTuple):
    """Precision, recall and F-measure: numbers, or arrays of them."""

    precision: Any
    recall: Any
    f_measure: Any


def scores_from_counts(n_hits: Any, n_estimated: Any, n_reference: Any) -> Scores:
    """Compute the three scores from counts, or from arrays of counts."""
    return Scores(
        n_hits / np.maximum(n_estimated, 1),
        n_hits / np.maximum(n_reference, 1),
        2 * n_hits / np.maximum(n_estimated + n_reference, 1),
    )


def average_scores(counts: Sequence[tuple[int, int, int]], average: str | None) -> Scores:
    """Pool or average the recordings' numbers of hits, estimates and annotations."""
    one_of("pooled", "mean", None).check("average", average)
    totals = np.sum(counts, axis=0) if average == "pooled" else np.transpose(counts)
    scores = scores_from_counts(*totals)
    return scores if average is None else Scores(*(float(np.mean(score)) for score in scores))


def check_lengths(y_true: Sized, y_pred: Sized) -> None:
    """Both must have one entry for each of at least one recording."""
    if not 0 < len(y_true) == len(y_pred):
        raise ValueError(
            f"y_true has {len(y_true)} entries and y_pred has {len(y_pred)}. Both must hold one "
            "array per recording; for a single recording, pass [times], [notes] or [segments]."
        )
