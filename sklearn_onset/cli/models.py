"""From what a user typed for a model to a function that applies it."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

from sklearn_onset.pretrained.catalogue import ONSET_MODELS


def model_files(model: str) -> list[Path]:
    """The file that ``model`` names, if any. A shipped name is never taken for a file."""
    return [] if model in ONSET_MODELS else [Path(model)]


def load_detector(model: str) -> Any:
    """A shipped detector, or the one in a file."""
    from sklearn_onset import load_model, load_pretrained

    if model in ONSET_MODELS:
        return load_pretrained(model)
    if not Path(model).exists():
        raise FileNotFoundError(
            f"{model} is neither a file nor a shipped model ({', '.join(ONSET_MODELS)})."
        )
    return load_model(model)


def _predict_one(detector: Any, path: Path) -> Any:
    return detector.predict([path])[0]


def onset_finder(model: str, threshold: float | None = None) -> Callable[[Path], Any]:
    """A function from a file to its onsets."""
    from sklearn_onset import PeakPicker, detect_onsets

    if model in ONSET_MODELS:
        return functools.partial(detect_onsets, model=model, threshold=threshold)
    detector = load_detector(model)
    detector = getattr(detector, "best_estimator_", detector)
    if not hasattr(detector, "predict"):
        raise ValueError(f"{model} holds no whole detector: it has no predict.")
    if threshold is not None:
        if not (hasattr(detector, "steps") and isinstance(detector[-1], PeakPicker)):
            raise ValueError(f"--threshold needs a pipeline that ends in a PeakPicker: {model}.")
        detector[-1].set_params(threshold=threshold)
    return functools.partial(_predict_one, detector)
