"""How much to fine-tune on a given amount of labels, and how to keep a picker's threshold right."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from scipy.special import expit, logit

from sklearn_onset.core.frames import Frames
from sklearn_onset.core.types import FloatArray

_FEW_SECONDS = 20
_SHIFTS = np.linspace(-2, 2, 21)  # of the logit


def steps_for(seconds: float) -> int:
    """About 40 for ten seconds of labels, 100 for a minute, and at most 600."""
    return int(np.clip(13 * math.sqrt(seconds), 10, 600))


def frozen_for(seconds: float) -> tuple[str, ...]:
    """On a few seconds, the later layers would learn those very notes."""
    return ("blocks", "head") if seconds < _FEW_SECONDS else ()


def tempered(
    start: Mapping[str, FloatArray], end: dict[str, FloatArray], seconds: float
) -> dict[str, FloatArray]:
    """On a few seconds the weights go only half of the way, so that one odd clip does less harm."""
    if seconds >= _FEW_SECONDS:
        return end
    return {name: ((start[name] + value) / 2).astype(value.dtype) for name, value in end.items()}


def cross_fitted(
    fit_and_activate: Callable[[list[FloatArray]], list[FloatArray]], targets: Sequence[FloatArray]
) -> list[FloatArray] | None:
    """Activations of which each half comes from a network that was taught only the other half.

    The halves hold equally many onsets, and are cut apart only once, so that most recordings are
    new to the network that hears them. The result is None if there are too few onsets to halve.
    """
    joined, ends = np.vstack(targets), np.cumsum([len(target) for target in targets])[:-1]
    mass = joined.clip(min=0).sum(axis=1).cumsum()
    is_early = (mass < mass[-1] / 2)[:, None]
    if mass[-1] < 4 * joined.max():
        return None
    early, late = (
        np.vstack(fit_and_activate(np.split(np.where(unknown, np.float32(-1), joined), ends)))
        for unknown in (is_early, ~is_early)
    )
    return np.split(np.where(is_early, early, late), ends)


def best_shift(picker: Any, activations: Sequence[Frames], onsets: Sequence[Any]) -> float:
    """What to add to the logit for the picker's best score. Few onsets move it only a little."""
    logits = [logit(frames.values) for frames in activations]

    def score(shift: float) -> float:
        shifted = [
            a.with_values(expit(z + shift)) for a, z in zip(activations, logits, strict=True)
        ]
        return picker.score(shifted, onsets) - shift**2 / sum(map(len, onsets))

    return float(max(_SHIFTS, key=score))
