"""Whole onset detectors, as unfitted pipelines."""

from sklearn.pipeline import Pipeline

from sklearn_onset.core.types import Seed
from sklearn_onset.features.filterbank import FilterbankTransformer
from sklearn_onset.features.framewise import Framewise
from sklearn_onset.models.echo_state import EchoStateRegressor
from sklearn_onset.onsets.peak_picker import PeakPicker


def make_esn_detector(
    n_units: int = 500,
    *,
    multi_resolution: bool = False,
    normalise: bool = False,
    stacked: bool = False,
    random_state: Seed = None,
) -> Pipeline:
    """Make the echo state detector of Steiner, Stone and Birkholz (2020).

    The three options are those of the paper's outlook.

    Parameters
    ----------
    n_units : int, default=500
        Size of the reservoir, which runs in both directions.
    multi_resolution : bool, default=False
        Use windows of 23, 46 and 93 ms, with a flux that suppresses vibrato.
    normalise : bool, default=False
        Standardise each feature. ``features`` is then a pipeline of ``bands`` and ``scaler``.
    stacked : bool, default=False
        Add a step ``corrector``: a small second reservoir that reads the first one's activation.
    random_state : int or RandomState, optional

    Returns
    -------
    Pipeline
        With the steps ``features``, ``model`` and ``peaks``.

    Examples
    --------
    >>> from sklearn_onset import make_esn_detector, make_music
    >>> X, y = make_music(6, random_state=0)
    >>> make_esn_detector(100, random_state=0).fit(X[:4], y[:4]).score(X[4:], y[4:]) > 0.8
    True
    """
    features = FilterbankTransformer()
    model = EchoStateRegressor(n_units, store_gram=False, random_state=random_state)
    if multi_resolution:
        windows = (1024 / 44100, 2048 / 44100, 4096 / 44100)
        features.set_params(window_length=windows, flux_lag=0.03, flux_spread=1)
    if normalise:
        features = Pipeline([("bands", features), ("scaler", Framewise())])
        model.set_params(input_scaling=0.25)
    steps = [("features", features), ("model", model)]
    if stacked:
        corrector = EchoStateRegressor(200, store_gram=False, random_state=random_state)
        corrector.set_params(spectral_radius=1, input_scaling=4, bias_scaling=1, leak_rate=0.5)
        steps.append(("corrector", corrector))
    return Pipeline([*steps, ("peaks", PeakPicker())])


def make_tcn_detector(*, causal: bool = False, random_state: Seed = None) -> Pipeline:
    """Make the most accurate detector: three resolutions of a filter bank, and a TCN.

    Parameters
    ----------
    causal : bool, default=False
        Hear less than 50 ms past an onset, so that :class:`OnsetStream` can run it live.
    random_state : int or RandomState, optional

    Returns
    -------
    Pipeline
        With the steps ``features``, ``model`` and ``peaks``.

    Examples
    --------
    >>> from sklearn_onset import make_tcn_detector
    >>> make_tcn_detector(causal=True)["model"].lookahead
    0.02
    """
    from sklearn_onset.models.tcn import TCNOnsetClassifier  # the other presets need no torch

    model = TCNOnsetClassifier(random_state=random_state)
    if causal:
        features = FilterbankTransformer(
            window_length=(512 / 44100, 1536 / 44100), log_gain=100_000, flux=False
        )
        model.set_params(lookahead=0.02)
        peaks = PeakPicker(smoothing=0, interpolate=False)
    else:
        features = FilterbankTransformer(
            window_length=(512 / 44100, 1536 / 44100, 4096 / 44100),
            fmax=(16000, 4900, 4900),
            log_gain=2000,
            level_window=5,
            flux=False,
        )
        peaks = PeakPicker(min_distance=0.03)
    return Pipeline([("features", features), ("model", model), ("peaks", peaks)])
