"""How the TCN detectors are trained, for the shipped models and for their scores alike."""

from typing import Any

from sklearn.pipeline import Pipeline

from benchmarks.common import cached, has_bfloat16
from benchmarks.tcn_data import Examples, TrainingData, together
from sklearn_onset import make_tcn_detector

OTHER_SETS = ("modal", "beatbox", "solfege")
THRESHOLD = 0.33


def _fit(data: TrainingData, examples: Examples, **options: Any) -> Pipeline:
    detector = make_tcn_detector(causal=data.causal, random_state=0)
    detector["model"].set_params(mixed_precision=has_bfloat16(), **options).fit(*examples)
    return detector


def _with_threshold(detector: Pipeline, threshold: float, **options: Any) -> Pipeline:
    """Training data teaches too low a threshold, so these are the best ones of fold 0."""
    picker = make_tcn_detector()["peaks"].set_params(threshold=threshold, **options)
    picker.threshold_ = threshold
    return detector.set_params(peaks=picker)


def open_model(data: TrainingData) -> Pipeline:
    """Synthetic music and the free piano notes alone."""

    def fit() -> Pipeline:
        return _fit(data, together(data.rendered(2), data.edges()), n_channels=80, n_steps=3500)

    return _with_threshold(cached(data.cache / "tcn" / "open", fit), 0.35, smoothing="auto")


def fold_model(data: TrainingData, fold: int) -> Pipeline:
    """The default's recipe, shorter, without one fold, ``OTHER_SETS`` and the piano."""

    def fit() -> Pipeline:
        boeck = data.folds_except(fold), data.folds_except(fold, 4)
        return _fit(data, together(*boeck, data.rendered(1), data.edges()), n_steps=3000)

    return _with_threshold(cached(data.cache / "tcn" / f"fold{fold}", fit), THRESHOLD)


def default_model(data: TrainingData) -> Pipeline:
    """All data. The small sets get more copies, but not solfege, whose labels come late."""

    def fit() -> Pipeline:
        parts = [data.folds_except(None), data.named("modal"), data.named("beatbox")]
        parts += [data.folds_except(None, 6), data.named("modal", 8), data.named("beatbox", 4)]
        parts += [data.named("solfege", 1), data.piano(), data.rendered(1), data.edges()]
        return _fit(data, together(*parts), n_steps=6500)

    return _with_threshold(cached(data.cache / "tcn" / "default", fit), THRESHOLD)


def causal_model(data: TrainingData) -> Pipeline:
    """Fold 0 is left out of everything, so the shipped model is the one that is scored."""

    def fit() -> Pipeline:
        X, y = data.folds_except(0)
        others = [data.named("modal", 3), data.named("beatbox", 1), data.edges()]
        detector = _fit(data, together((X, y), data.folds_except(0, 3), *others), n_steps=2500)
        detector["peaks"].set_params(tolerance=0.025).fit(detector["model"].transform(X), y)
        return detector

    return cached(data.cache / "causal" / "model", fit)
