"""How loud each onset is."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from sklearn_onset.core.audio import InBlocks, Recording, to_channels
from sklearn_onset.core.channels import check_samples
from sklearn_onset.core.types import FloatArray
from sklearn_onset.core.validation import check_recording, check_times
from sklearn_onset.io.audio import load_audio, open_channels

_EARLY = 0.01  # seconds by which a detected time may lie after its attack
_LONGEST = 0.1  # seconds
_SILENCE = 1e-6


@contextmanager
def _unmixed(recording: Recording) -> Iterator[tuple[float, Iterable[FloatArray]]]:
    """The sample rate, and blocks with all channels. A mix would make panned hits softer."""
    while isinstance(recording, InBlocks):
        recording = recording.recording
    if isinstance(recording, str | os.PathLike):
        with open_channels(recording) as (rate, blocks):
            yield rate, (check_samples(block, os.fspath(recording)) for block in blocks)
    else:
        audio = load_audio(recording)
        samples = recording[0] if isinstance(recording, tuple) else audio.samples
        yield audio.sample_rate, [to_channels(samples)]


def onset_levels(recording: Recording, onsets: Any) -> FloatArray:
    """Measure how loud each onset is, as for ranking hits or setting MIDI velocities.

    The level is that of the largest sample from 10 ms before the onset to 100 ms after it, or to
    10 ms before the next onset if that is sooner. Notes that still ring count too. A file is read
    in blocks, so it may be hours long.

    Parameters
    ----------
    recording : path, (samples, sample_rate) or Audio
        The largest sample may be in any of its channels.
    onsets : array-like of shape (n_onsets,)
        Times in seconds, in any order.

    Returns
    -------
    ndarray of shape (n_onsets,)
        In dB relative to full scale, in the order of ``onsets``. Silence is -120.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_onset import onset_levels
    >>> samples = np.zeros(8000)
    >>> samples[[2000, 6000]] = 1, 0.1
    >>> onset_levels((samples, 8000), [0.25, 0.75]).round()
    array([  0., -20.])
    """
    check_times(onsets, "onsets")
    times, places = np.unique(np.asarray(onsets, dtype=float), return_inverse=True)
    following = np.append(times[1:], np.inf)
    # Onsets that nearly coincide still get their own attack.
    ends = np.clip(following - _EARLY, times + _EARLY, times + _LONGEST)
    peaks, position = np.full(len(times), _SILENCE), 0
    with _unmixed(check_recording(recording)) as (rate, blocks):
        firsts, stops = (np.rint(t * rate).astype(int) for t in (times - _EARLY, ends))
        for block in blocks:
            for i in np.flatnonzero((firsts < position + len(block)) & (stops > position)):
                window = block[max(firsts[i] - position, 0) : stops[i] - position]
                peaks[i] = np.abs(window).max(initial=peaks[i])
            position += len(block)
    check_times(onsets, "onsets", position / rate)
    return 20 * np.log10(peaks)[places]
