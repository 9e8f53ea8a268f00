"""Onsets from changes of the auditory pitch (Benetos and Stylianou 2010, section III-C)."""

from typing import ClassVar

import numpy as np
from scipy.ndimage import uniform_filter1d

from sklearn_onset.core.audio import Audio
from sklearn_onset.core.frames import Frames, odd
from sklearn_onset.core.parameters import NON_NEGATIVE, Rule
from sklearn_onset.core.types import FloatArray, IntArray
from sklearn_onset.features.auditory import AuditoryTransformer
from sklearn_onset.onsets.detection_function import AuditoryFunction

_HARMONICS = np.array([0, 12, 19, 24, 28, 31, 34, 36])  # in semitones
_SMOOTHING, _LAG, _SHORTEST, _COMPARED = 0.03, 0.02, 0.04, 0.06  # seconds


def semitone_spectrum(spectrum: FloatArray) -> FloatArray:
    """Add up the channels in pairs (eq. 21)."""
    return spectrum[:, ::2] + spectrum[:, 1::2]


def pitch_spectrum(semitones: FloatArray) -> FloatArray:
    """The product of each semitone with its two octaves above (eq. 22), as a geometric mean.

    A floor keeps a note with weak even harmonics, or with none in range, from a product of 0.
    """
    above = np.pad(semitones, ((0, 0), (0, 24))) + 0.5 * semitones.max(axis=1, keepdims=True)
    return np.cbrt(semitones * above[:, 12:-12] * above[:, 24:])


def pitch_track(semitones: FloatArray, frame_rate: float, silence: float) -> IntArray:
    """The semitone of each frame (eq. 23), or -1 where the pitch spectrum is below the gate."""
    salience = pitch_spectrum(uniform_filter1d(semitones, odd(_SMOOTHING * frame_rate), axis=0))
    strength = salience.max(axis=1)
    return np.where(strength > max(silence * strength.mean(), 1e-9), salience.argmax(axis=1), -1)


def stable_segments(track: IntArray, shortest: float) -> IntArray:
    """Start and stop of each run of one pitch class (eq. 24); shorter excursions are ignored."""
    classes = np.where(track < 0, -1, track % 12)
    bounds = np.r_[0, np.flatnonzero(np.diff(classes)) + 1, len(classes)]
    runs = np.c_[bounds[:-1], bounds[1:]][np.diff(bounds) >= shortest]
    is_new = np.diff(classes[runs[:, 0]], prepend=-2) != 0
    segments = np.c_[runs[is_new, 0], runs[np.roll(is_new, -1), 1]]
    return segments[classes[segments[:, 0]] >= 0]


def novelty(levels: FloatArray, frame: int, length: int) -> float:
    """The share of the spectrum in the ``length`` frames after one that is not there before it."""
    before, after = (
        levels[max(frame - length, 0) : max(frame - 1, 0)],
        levels[frame:][1 : length + 1],
    )
    old, new = (part.sum(axis=0) / max(len(part), 1) for part in (before, after))
    return float(np.linalg.norm(np.maximum(new - old, 0)) / (np.linalg.norm(new) + 1e-9))


def attacks(semitones: FloatArray, track: IntArray, frame_rate: float, search: float) -> FloatArray:
    """The novelty where the harmonics of each stable segment rise most, within ``search`` s."""
    lag, length = (max(round(seconds * frame_rate), 1) for seconds in (_LAG, _COMPARED))
    curve, levels, previous = np.zeros(len(track)), np.sqrt(semitones), -1
    padded = np.pad(levels, ((lag, 0), (0, _HARMONICS[-1])))
    for start, stop in stable_segments(track, _SHORTEST * frame_rate):
        first = max(start - round(search * frame_rate), previous + 1)
        pitch = np.bincount(track[start:stop][track[start:stop] >= 0]).argmax()
        level = padded[first : stop + lag, pitch + _HARMONICS].sum(axis=1)
        frame = first + (level[lag:] - level[:-lag])[: start - first + lag + 1].argmax()
        curve[frame], previous = novelty(levels, frame, length), start
    return curve


class AuditoryPitchTransformer(AuditoryFunction):
    """The F0 of a single voice in Hz, to the semitone, from the auditory spectrogram.

    Gives one column, which is 0 in silence.

    Parameters
    ----------
    auditory : AuditoryTransformer, optional
        The cochlear model, whose channels set the range.
    frame_rate : float, default=100
        Frames per second. It replaces that of ``auditory``.
    silence : float, default=0.3
        The gate, as a share of the mean height of the recording's pitch spectrum.
    n_jobs : int, optional
        Number of recordings to analyse at once.

    References
    ----------
    Benetos and Stylianou (2010), eqs. 21 to 23.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_onset import AuditoryPitchTransformer
    >>> saw = np.arange(16000) * 220 / 16000 % 1 - 0.5
    >>> f0 = AuditoryPitchTransformer().transform([(saw, 16000)])[0, 0]
    >>> bool(abs(f0.values[50, 0] - 220) < 7)
    True
    """

    _rules: ClassVar[dict[str, Rule]] = {"silence": NON_NEGATIVE}

    def __init__(
        self,
        auditory: AuditoryTransformer | None = None,
        *,
        frame_rate: float = 100,
        silence: float = 0.3,
        n_jobs: int | None = None,
    ) -> None:
        self.auditory = auditory
        self.frame_rate = frame_rate
        self.silence = silence
        self.n_jobs = n_jobs

    def _curve(self, audio: Audio) -> FloatArray:
        spectrum: Frames = self._ear()._analyse(audio)[0]
        track = pitch_track(semitone_spectrum(spectrum.values), self.frame_rate, self.silence)
        centres = np.reshape(np.asarray(spectrum.frequencies), (-1, 2)).mean(axis=1)
        return np.where(track >= 0, centres[track], 0)


class PitchChangeTransformer(AuditoryFunction):
    """Changes of F0, which mark soft and slurred onsets.

    Each new stable pitch class, and each return from silence, gives one impulse at its attack.
    The height, from 0 to 1, is the share of the spectrum that is new there.

    Parameters
    ----------
    auditory : AuditoryTransformer, optional
        The cochlear model.
    frame_rate : float, default=100
        Frames per second. It replaces that of ``auditory``.
    silence : float, default=0.3
        The gate, as in :class:`AuditoryPitchTransformer`.
    search_length : float, default=0.23
        Seconds before the stable pitch in which its attack is sought.
    n_jobs : int, optional
        Number of recordings to analyse at once.

    References
    ----------
    Benetos and Stylianou (2010), section III-C.

    Examples
    --------
    >>> from sklearn_onset import PitchChangeTransformer, make_music
    >>> PitchChangeTransformer().transform(make_music(1)[0])[0, 0]
    Frames(501 frames x 1 features at 100 Hz)
    """

    _rules: ClassVar[dict[str, Rule]] = {"silence": NON_NEGATIVE, "search_length": NON_NEGATIVE}

    def __init__(
        self,
        auditory: AuditoryTransformer | None = None,
        *,
        frame_rate: float = 100,
        silence: float = 0.3,
        search_length: float = 0.23,
        n_jobs: int | None = None,
    ) -> None:
        self.auditory = auditory
        self.frame_rate = frame_rate
        self.silence = silence
        self.search_length = search_length
        self.n_jobs = n_jobs

    def _curve(self, audio: Audio) -> FloatArray:
        semitones = semitone_spectrum(self._ear()._analyse(audio)[0].values)
        track = pitch_track(semitones, self.frame_rate, self.silence)
        return attacks(semitones, track, self.frame_rate, self.search_length)
