"""Loading the shipped models."""

import functools
from pathlib import Path
from typing import Any

from sklearn_onset.core.parameters import one_of
from sklearn_onset.io.weights import load_weights
from sklearn_onset.pretrained.catalogue import ONSET_MODELS

WEIGHTS = Path(__file__).with_name("weights")


def load_pretrained(name: str = "onsets") -> Any:
    """Load a fitted pipeline that ships with the package.

    Parameters
    ----------
    name : str, default="onsets"
        - ``"onsets"``: the default of :func:`detect_onsets`.
        - ``"onsets-esn"``: an echo state network.

    Returns
    -------
    Pipeline
        A copy of its own, which may be changed or fitted again.

    Examples
    --------
    >>> from sklearn_onset import load_pretrained
    >>> load_pretrained("onsets-esn")["model"].bidirectional
    True
    """
    one_of(*ONSET_MODELS).check("The name of a shipped model", name)
    return load_weights(WEIGHTS / ONSET_MODELS[name])


@functools.cache
def shared_model(name: str) -> Any:
    """A shipped model that is loaded once, and that no caller may change."""
    return load_pretrained(name)
