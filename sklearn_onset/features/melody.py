"""The predominant melody of polyphonic music."""

from typing import ClassVar

import numpy as np
from scipy.ndimage import maximum_filter1d

from sklearn_onset.core.audio import Audio
from sklearn_onset.core.frames import Frames, count_frames, odd
from sklearn_onset.core.parameters import NON_NEGATIVE, ZERO_TO_ONE, Rule, number
from sklearn_onset.features import prefest
from sklearn_onset.features.base import AudioTransformer
from sklearn_onset.features.spectrum import fft_window, frame_centres, stft_blocks

_SAMPLE_RATE = 16000
_CHUNK = 512  # frames
_WINDOW, _GATE_WINDOW, _BACKGROUND_WINDOW = 0.064, 4, 3  # seconds
_FLOOR, _GLIDE_COST, _LEAP_COST = 0.02, 0.15, 8.0  # of the salience, and in units of its log


class MelodyTransformer(AudioTransformer):
    """The predominant F0 and the amplitudes of its 12 harmonics, in the manner of PreFEst.

    Gives one cell of 13 columns. Column 0 is the F0 in Hz. All are 0 where there is no melody.
    Any prominent pitched sound counts as one, not only a voice.

    Parameters
    ----------
    frame_rate : float, default=100
        Frames per second.
    fmin, fmax : float, default=90 and 1200
        Range of the F0 in Hz, within 60 to 3,000.
    silence : float, default=0.02
        There is no melody where its amplitude is below this share of the largest within 2 s.
    suppression : float, default=0
        Lower each spectral peak by this many times its pitch's mean over 3 s, to no less than a
        tenth. That favours a wavering voice over steady instruments, at a cost in pitch accuracy.
    n_jobs : int, optional
        Number of recordings to analyse at once.

    References
    ----------
    M. Goto (2004), "A real-time music scene description system", as used by Mauch et al. (2011).

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_onset import MelodyTransformer
    >>> phase = 2 * np.pi * 330 * np.arange(16000) / 16000
    >>> tone = np.sin(phase) + 0.5 * np.sin(2 * phase)
    >>> MelodyTransformer().transform([(tone, 16000)])[0, 0].values[50, :4].round(0)
    array([330.,   1.,   0.,   0.], dtype=float32)
    """

    _rules: ClassVar[dict[str, Rule]] = {
        "fmin": number(at_least=60, at_most=3000),
        "fmax": number(at_least=60, at_most=3000),
        "silence": ZERO_TO_ONE,
        "suppression": NON_NEGATIVE,
    }

    def __init__(
        self,
        *,
        frame_rate: float = 100,
        fmin: float = 90,
        fmax: float = 1200,
        silence: float = 0.02,
        suppression: float = 0,
        n_jobs: int | None = None,
    ) -> None:
        self.frame_rate = frame_rate
        self.fmin = fmin
        self.fmax = fmax
        self.silence = silence
        self.suppression = suppression
        self.n_jobs = n_jobs

    def _check_parameters(self) -> None:
        super()._check_parameters()
        number(at_least=self.fmin).check("fmax, which cannot lie below fmin,", self.fmax)

    def _analyse(self, audio: Audio) -> list[Frames]:
        frames = range(count_frames(audio.duration, self.frame_rate))
        centres = frame_centres(frames, _SAMPLE_RATE, self.frame_rate)
        window = fft_window("hann", _WINDOW, _SAMPLE_RATE)
        blocks = stft_blocks(audio.samples_at(_SAMPLE_RATE), centres, window)
        bin_width = _SAMPLE_RATE / len(window)
        peaks = np.vstack([prefest.peak_distribution(np.abs(s), bin_width) for _, s in blocks])
        if self.suppression:
            length = odd(_BACKGROUND_WINDOW * self.frame_rate)
            peaks = prefest.foreground(peaks, length, self.suppression)
        first, last = prefest.to_points(np.array([self.fmin, self.fmax])).round().astype(int)
        models = prefest.tone_models(first, last + 1)
        chunks = (peaks[start : start + _CHUNK] for start in frames[::_CHUNK])
        scores = np.vstack([np.log(prefest.salience(c, models) + _FLOOR) for c in chunks])
        path = prefest.track(scores * (100 / self.frame_rate), _GLIDE_COST, _LEAP_COST)
        f0, amplitudes = prefest.harmonics_of(peaks, first + path)
        level = np.linalg.norm(amplitudes, axis=1)
        loudest = maximum_filter1d(level, odd(_GATE_WINDOW * self.frame_rate))
        is_voiced = level > np.maximum(self.silence * loudest, 1e-7)
        return [Frames(np.c_[f0, amplitudes] * is_voiced[:, None], self.frame_rate, audio.duration)]
