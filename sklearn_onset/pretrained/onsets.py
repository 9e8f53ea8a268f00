"""Onset detection in one call."""

from sklearn_onset.core.audio import Recording
from sklearn_onset.core.parameters import one_of
from sklearn_onset.core.types import FloatArray
from sklearn_onset.core.validation import check_recording
from sklearn_onset.io.blocks import analyse_in_blocks
from sklearn_onset.pretrained.catalogue import ONSET_MODELS
from sklearn_onset.pretrained.loading import shared_model, with_threshold

_REACH = 4  # seconds; no shipped detector hears further from a frame


def detect_onsets(
    recording: Recording, *, model: str = "onsets", threshold: float | None = None
) -> FloatArray:
    """Find the times at which notes begin.

    A file is read in blocks, so it may be hours long. Only the model ``"auditory"`` holds it
    whole, since it standardises over the recording.

    Parameters
    ----------
    recording : path, (samples, sample_rate) or Audio
    model : str, default="onsets"
        The name of a shipped detector; see :func:`load_pretrained`.
    threshold : float, optional
        Replaces the model's own threshold. A lower one finds more onsets.

    Returns
    -------
    ndarray of shape (n_onsets,)
        Rising times in seconds.

    Examples
    --------
    >>> from sklearn_onset import detect_onsets, make_music, onset_f_measure
    >>> X, y = make_music(1, random_state=0)
    >>> onset_f_measure(y, [detect_onsets(X[0])]) > 0.8
    True
    """
    one_of(*ONSET_MODELS).check("model", model)
    detector, recording = with_threshold(shared_model(model), threshold), check_recording(recording)
    if model == "auditory":
        return detector.predict([recording])[0]
    stages = detector[:-1]
    activation = analyse_in_blocks(
        lambda audio: stages.transform([audio])[0, 0], recording, reach=_REACH
    )
    return detector[-1].predict([activation])[0]
