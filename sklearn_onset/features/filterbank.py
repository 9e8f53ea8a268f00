"""Spectra through triangular filters on a musical frequency scale."""

from collections.abc import Sequence
from functools import lru_cache
from typing import ClassVar

import numpy as np

from sklearn_onset.core.audio import Audio
from sklearn_onset.core.frames import Frames, count_frames
from sklearn_onset.core.parameters import BOOLEAN, COUNT, POSITIVE, Rule, integer, sequence_of
from sklearn_onset.core.types import FloatArray, IntArray
from sklearn_onset.features.base import AudioTransformer
from sklearn_onset.features.spectrum import (
    LOG_GAIN,
    WINDOW_LENGTH,
    compress,
    fft_window,
    frame_centres,
    rise,
    stft_blocks,
)


def band_edges(fmin: float, fmax: float, bands_per_octave: int, bin_width: float) -> FloatArray:
    """Pitches in tune with 440 Hz, each moved to the nearest FFT bin, and each bin once."""
    low, high = bands_per_octave * np.log2(np.array([fmin, fmax]) / 440)
    steps = np.arange(np.ceil(low - 1e-9), np.floor(high + 1e-9) + 1)
    return bin_width * np.unique(np.round(440 * 2 ** (steps / bands_per_octave) / bin_width))


def triangular_filters(edges: FloatArray, bin_width: float) -> FloatArray:
    """Filters of area 1, each from one edge over the next to the third: ``(n_bins, n_bands)``.

    No slope is narrower than a bin, so a short window gives the same bands by interpolation.
    """
    centres = edges[1:-1]
    below = np.maximum(centres - edges[:-2], bin_width)
    above = np.maximum(edges[2:] - centres, bin_width)
    offsets = np.arange(0, edges[-1] + bin_width, bin_width)[:, None] - centres
    filters = np.maximum(1 - np.maximum(-offsets / below, offsets / above), 0)
    return (filters / filters.sum(axis=0)).astype(np.float32)


@lru_cache(maxsize=32)
def _analysis(
    seconds: float, sample_rate: float, edges: tuple[float, ...]
) -> tuple[FloatArray, FloatArray]:
    window = fft_window("hann", seconds, sample_rate)
    filters = triangular_filters(np.array(edges), sample_rate / len(window))
    return window, filters[: len(window) // 2 + 1]


class FilterbankTransformer(AudioTransformer):
    """Log-magnitude spectrum in semitone bands, and its increase from frame to frame.

    The defaults give the 160 features of Steiner et al.: 80 bands, then the flux of each. There
    is one cell per window length. Recordings are analysed at their own sample rate, and bands
    above half of that rate are 0.

    Parameters
    ----------
    frame_rate : float, default=100
        Frames per second.
    window_length : float or tuple of float, default=2048 / 44100
        Length of the Hann window in seconds. Several lengths give several resolutions.
    bands_per_octave : int, default=12
        Low bands that fall on the same FFT bin of the longest window are merged.
    fmin, fmax : float, default=27.5 and 16000
        Range of the filters in Hz.
    log_gain : float or None, default=1024
        Bands are ``log10(1 + log_gain * magnitude)``, where a full-scale sinusoid has magnitude
        0.5. The default is the paper's scale. None gives the magnitudes themselves.
    flux : bool, default=True
        Whether to append the half-wave rectified difference of each band over time.
    flux_lag : float, default=0.01
        Time over which that difference is taken, in seconds; at least one frame.
    flux_spread : int, default=0
        Take the difference from the largest of this many bands to either side, which
        suppresses vibrato.
    n_jobs : int, optional
        Number of recordings to analyse at once.

    References
    ----------
    P. Steiner, S. Stone and P. Birkholz (2020), "Note onset detection using echo state
    networks", section 2.1.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_onset import FilterbankTransformer
    >>> FilterbankTransformer().transform([(np.zeros(44100), 44100)])[0, 0]
    Frames(101 frames x 160 features at 100 Hz)
    """

    _rules: ClassVar[dict[str, Rule]] = {
        "window_length": WINDOW_LENGTH | sequence_of(WINDOW_LENGTH),
        "bands_per_octave": COUNT,
        "fmin": POSITIVE,
        "fmax": POSITIVE,
        "log_gain": LOG_GAIN,
        "flux": BOOLEAN,
        "flux_lag": POSITIVE,
        "flux_spread": integer(at_least=0),
    }

    def __init__(
        self,
        *,
        frame_rate: float = 100,
        window_length: float | Sequence[float] = 2048 / 44100,
        bands_per_octave: int = 12,
        fmin: float = 27.5,
        fmax: float = 16000,
        log_gain: float | None = 1024,
        flux: bool = True,
        flux_lag: float = 0.01,
        flux_spread: int = 0,
        n_jobs: int | None = None,
    ) -> None:
        self.frame_rate = frame_rate
        self.window_length = window_length
        self.bands_per_octave = bands_per_octave
        self.fmin = fmin
        self.fmax = fmax
        self.log_gain = log_gain
        self.flux = flux
        self.flux_lag = flux_lag
        self.flux_spread = flux_spread
        self.n_jobs = n_jobs

    def _check_parameters(self) -> None:
        super()._check_parameters()
        if len(self._edges()) < 3:
            raise ValueError(
                f"No band fits between fmin={self.fmin:g} and fmax={self.fmax:g} Hz. Widen the "
                "range, or raise window_length."
            )

    def _window_lengths(self) -> list[float]:
        return np.atleast_1d(self.window_length).tolist()

    def _edges(self) -> FloatArray:
        bin_width = 1 / max(self._window_lengths())
        return band_edges(self.fmin, self.fmax, self.bands_per_octave, bin_width)

    def _bands(
        self, samples: FloatArray, sample_rate: float, centres: IntArray
    ) -> list[FloatArray]:
        """Band magnitudes around each centre, for each window length."""
        edges = tuple(self._edges())
        planes = []
        for seconds in self._window_lengths():
            window, filters = _analysis(seconds, sample_rate, edges)
            plane = np.empty((len(centres), filters.shape[1]), np.float32)
            for rows, spectrum in stft_blocks(samples, centres, window):
                np.matmul(np.abs(spectrum[:, : len(filters)]), filters, out=plane[rows])
            planes.append(plane)
        return planes

    def _analyse(self, audio: Audio) -> list[Frames]:
        frames = range(count_frames(audio.duration, self.frame_rate))
        centres = frame_centres(frames, audio.sample_rate, self.frame_rate)
        frequencies = np.tile(self._edges()[1:-1], 2 if self.flux else 1)
        lag = max(round(self.flux_lag * self.frame_rate), 1)
        cells = []
        for plane in self._bands(audio.samples, audio.sample_rate, centres):
            values = compress(plane, self.log_gain)
            if self.flux:
                values = np.hstack([values, rise(values, lag, self.flux_spread)])
            cells.append(Frames(values, self.frame_rate, audio.duration, frequencies))
        return cells
