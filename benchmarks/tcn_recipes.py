"""How the TCN detectors are trained, for the shipped models and for their scores alike."""

from typing import Any

from sklearn.pipeline import Pipeline

from benchmarks.common import cached, has_bfloat16
from benchmarks.tcn_data import Examples, TrainingData, together
from sklearn_onset import make_tcn_detector

OTHER_SETS = ("modal", "beatbox", "solfege")


def _fit(data: TrainingData, examples: Examples, tuning: Examples, **options: Any) -> Pipeline:
    """Train on ``examples``, and learn the threshold on the part ``tuning`` of them."""
    detector = make_tcn_detector(causal=data.causal, random_state=0)
    model = detector["model"].set_params(mixed_precision=has_bfloat16(), **options).fit(*examples)
    detector["peaks"].set_params(tolerance=0.025).fit(model.transform(tuning[0]), tuning[1])
    return detector


def open_model(data: TrainingData) -> Pipeline:
    """Synthetic music and the free piano notes alone."""

    def fit() -> Pipeline:
        examples = together(data.rendered(2), data.edges())
        return _fit(data, examples, data.rendered(1), n_channels=80, n_steps=3500)

    # Synthetic music, with its many masked notes, teaches too low a threshold. This is fold 0's.
    detector = cached(data.cache / "tcn" / "open", fit)
    detector["peaks"].threshold_ = 0.35
    return detector


def _with_rendered(
    data: TrainingData, parts: list[Examples], tuning: Examples, n_steps: int
) -> Pipeline:
    examples = together(tuning, *parts, data.rendered(1), data.edges())
    return _fit(data, examples, tuning, n_steps=n_steps)


def fold_model(data: TrainingData, fold: int) -> Pipeline:
    """The default's recipe, shorter, without one fold and without ``OTHER_SETS``."""
    return cached(
        data.cache / "tcn" / f"fold{fold}",
        lambda: _with_rendered(data, [data.folds_except(fold, 4)], data.folds_except(fold), 3000),
    )


def default_model(data: TrainingData) -> Pipeline:
    """All data. The small sets get more copies, but not solfege, whose labels come late."""

    def fit() -> Pipeline:
        others = [data.named("modal", 8), data.named("beatbox", 4), data.named("solfege", 1)]
        tuning = together(data.folds_except(None), data.named("modal"), data.named("beatbox"))
        return _with_rendered(
            data, [data.folds_except(None, 6), data.piano(), *others], tuning, 7000
        )

    return cached(data.cache / "tcn" / "default", fit)


def causal_model(data: TrainingData) -> Pipeline:
    """Fold 0 is left out, so that the shipped model is the one that is scored."""

    def fit() -> Pipeline:
        tuning = data.folds_except(0)
        others = [data.named("modal", 3), data.named("beatbox", 1), data.edges()]
        return _fit(data, together(tuning, data.folds_except(0, 3), *others), tuning, n_steps=3000)

    return cached(data.cache / "causal" / "model", fit)
