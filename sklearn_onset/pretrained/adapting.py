"""Adapting a fitted model to a few labelled recordings, and measuring what that gains."""

import copy
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from sklearn.base import clone
from sklearn.pipeline import FeatureUnion, Pipeline

from sklearn_onset.core.progress import following_progress
from sklearn_onset.datasets.holding_out import Example, hold_out
from sklearn_onset.onsets.peak_picker import ends_in_picker


class Adapted(NamedTuple):
    """A model, and the score before and after adapting on ``n_events`` held-out events."""

    model: Any
    before: float
    after: float
    n_events: int


def _stages(model: Any) -> Iterator[Any]:
    if isinstance(model, Pipeline | FeatureUnion):
        for _, part in model.steps if isinstance(model, Pipeline) else model.transformer_list:
            yield from _stages(part)
    else:
        yield model


def can_be_fine_tuned(model: Any) -> bool:
    """Whether a model has a stage that can go on from what it has learned."""
    return any(hasattr(stage, "keep_for_fine_tuning") for stage in _stages(model))


def for_fine_tuning(model: Any, seed: int) -> Any:
    """A copy whose ``fit`` goes on from what the model has learned, and keeps its threshold."""
    model = copy.deepcopy(model)
    for stage in _stages(model):
        if hasattr(stage, "keep_for_fine_tuning"):
            stage.keep_for_fine_tuning()
        elif getattr(stage, "threshold", None) == "auto":
            stage.set_params(threshold=stage.threshold_)
    if ends_in_picker(model) and len(model) > 1 and hasattr(model[-2], "calibrate_to"):
        model[-2].keep_for_fine_tuning(model[-1])
    seeds = [name for name in model.get_params() if name.endswith("random_state")]
    return model.set_params(**dict.fromkeys(seeds, seed))


def adapt(
    model: Any,
    examples: list[Example],
    *,
    seed: int = 0,
    report: Callable[[float], None] = lambda share: None,
) -> Adapted:
    """Fine-tune a model, or fit it anew if it cannot be. ``report`` gets the share that is done.

    The scores are those of a first fit without the held-out audio. The result learns from all.
    """
    start = for_fine_tuning(model, seed) if can_be_fine_tuned(model) else model
    training, test = hold_out(examples)
    X, y = map(list, zip(*test, strict=True))

    def fit(some: list[Example], done: float) -> Any:
        report(done)
        with following_progress(lambda share: report(done + 0.45 * share)):
            return clone(start).fit(*map(list, zip(*some, strict=True)))

    before, after = model.score(X, y), fit(training, 0.05).score(X, y)
    return Adapted(fit(examples, 0.5), before, after, sum(map(len, y)))
