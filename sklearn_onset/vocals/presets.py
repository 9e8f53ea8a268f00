"""Whole vocal segmenters, as unfitted pipelines."""

from sklearn.pipeline import FeatureUnion, Pipeline

from sklearn_onset.core.parameters import Rule
from sklearn_onset.core.types import Seed
from sklearn_onset.features.filterbank import FilterbankTransformer
from sklearn_onset.features.melody import MelodyTransformer
from sklearn_onset.features.melody_features import (
    HarmonicAmplitudeTransformer,
    MelodyMFCCTransformer,
    PitchFluctuationTransformer,
)
from sklearn_onset.features.mfcc import MFCCTransformer
from sklearn_onset.features.resampler import FrameResampler
from sklearn_onset.models.svm_hmm.estimator import SVMHMMSegmenter
from sklearn_onset.models.tcn.estimator import TCNOnsetClassifier
from sklearn_onset.vocals.activation import VocalActivation

_LETTERS = Rule(
    "a string of some of the letters F, M, R, H and N",
    lambda value: isinstance(value, str) and set() < {*value} <= {*"FMRHN"},
)


def _network(random_state: Seed) -> Pipeline:
    bands = FilterbankTransformer(
        frame_rate=50,
        window_length=0.064,
        bands_per_octave=24,
        fmin=100,
        fmax=7000,
        log_gain=500,
        level_window=5,
        flux=False,
        sample_rate=16000,
    )
    model = TCNOnsetClassifier(
        kernel_length=9,
        band_dilations=(2,),
        dilations=(1, 2, 4, 8, 16, 32),
        batch_size=6,
        n_window_frames=300,
        masking=0.1,
        random_state=random_state,
    )
    return Pipeline([("bands", bands), ("activation", VocalActivation(model))])


def make_vocal_segmenter(features: str = "FMRH", *, random_state: Seed = 0) -> Pipeline:
    """Make the segmenter of Mauch et al. (2011), for either label scheme.

    Unlike the paper's, its melody suppresses steady partials, and H keeps the melody's dynamics.

    Parameters
    ----------
    features : str, default="FMRH"
        Any of pitch fluctuation (F), MFCCs (M), MFCCs of the resynthesised melody (R), harmonic
        amplitudes (H), and the activation of a small network (N), as in the shipped model.
    random_state : int or RandomState, default=0

    Returns
    -------
    Pipeline
        With the steps ``features``, ``downsample`` and ``model``. The melody is found once for F,
        R and H: a search drops R by ``features__melody__features__R="drop"``, and M by
        ``features__M="drop"``.

    Examples
    --------
    >>> from sklearn_onset import make_music, make_vocal_segmenter
    >>> make_vocal_segmenter("FM")[:-1].transform(make_music(1)[0])[0].tolist()
    [Frames(51 frames x 13 features at 10 Hz), Frames(51 frames x 1 features at 10 Hz)]
    """
    _LETTERS.check("features", features)
    of_melody = {
        "F": PitchFluctuationTransformer(),
        "R": MelodyMFCCTransformer(),
        "H": HarmonicAmplitudeTransformer("recording"),
    }
    parts = [("M", MFCCTransformer())] if "M" in features else []
    if chosen := [pair for pair in of_melody.items() if pair[0] in features]:
        melody = MelodyTransformer(suppression=3, background_window=1, glide_cost=0.3)
        steps = [("f0", melody), ("features", FeatureUnion(chosen))]
        parts.append(("melody", Pipeline(steps)))
    if "N" in features:
        parts.append(("N", _network(random_state)))
    model = SVMHMMSegmenter(random_state=random_state)
    return Pipeline(
        [("features", FeatureUnion(parts)), ("downsample", FrameResampler(10)), ("model", model)]
    )
