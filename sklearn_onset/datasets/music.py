"""Annotated synthetic music."""

import numpy as np

from sklearn_onset.core.audio import SAMPLE_RATE, Audio
from sklearn_onset.core.base import make_generator
from sklearn_onset.core.frames import object_array
from sklearn_onset.core.parameters import COUNT, number
from sklearn_onset.core.types import FloatArray, ObjectArray, Seed
from sklearn_onset.datasets.instruments import drum, plucked, sustained

_PENTATONIC = np.array([0, 3, 5, 7, 10])


def add_sound(mix: FloatArray, sound: FloatArray, start: int) -> None:
    """Add as much of ``sound`` as fits into ``mix`` from sample ``start`` on."""
    part = mix[start : start + len(sound)]
    part += sound[: len(part)]


def _piece(
    duration: float, sample_rate: float, rng: np.random.Generator
) -> tuple[Audio, FloatArray]:
    step = rng.uniform(0.12, 0.25)
    grid = np.arange(rng.uniform(0.05, 0.3), duration - 0.1, step)
    grid = np.round((grid + rng.uniform(-0.01, 0.01, len(grid))) * sample_rate).astype(int)
    mix = np.zeros(round(duration * sample_rate), np.float32)
    is_played = np.zeros(len(grid), dtype=bool)
    key, n_parts = rng.integers(12), rng.integers(1, 4)
    for _ in range(n_parts):
        instrument = (plucked, sustained, drum)[rng.integers(3)]
        lowest = key + 12 * rng.integers(3, 6)
        beats = np.flatnonzero((rng.random(len(grid)) < 0.6 / n_parts**0.5) | (grid == grid[0]))
        for beat, n_steps in zip(beats, np.diff(beats, append=len(grid)), strict=True):
            pitch = lowest + rng.choice(_PENTATONIC) + 12 * rng.integers(2)
            sound = instrument(pitch, n_steps * step * rng.uniform(0.5, 0.9), sample_rate, rng)
            add_sound(mix, rng.uniform(0.3, 1) * sound, grid[beat])
        is_played[beats] = True
    mix *= rng.uniform(0.2, 0.8) / np.abs(mix).max()
    mix += rng.normal(0, 3e-4, len(mix))
    return Audio(mix, sample_rate), grid[is_played] / sample_rate


def make_music(
    n_recordings: int = 10,
    *,
    duration: float = 5.0,
    sample_rate: float = 22050,
    random_state: Seed = None,
) -> tuple[list[Audio], ObjectArray]:
    """Generate short pieces for plucked strings, sustained notes with vibrato, and drums.

    They serve demos and tests. A detector trained on them alone does poorly on real music.

    Parameters
    ----------
    n_recordings : int, default=10
    duration : float, default=5.0
        Of each piece, in seconds; at least 0.5.
    sample_rate : float, default=22050
        In Hz.
    random_state : int or RandomState, optional

    Returns
    -------
    X : list of n_recordings Audio
    y : object ndarray of shape (n_recordings,)
        The exact onset times in seconds.

    Examples
    --------
    >>> from sklearn_onset import make_music
    >>> X, y = make_music(2, duration=1, random_state=0)
    >>> X[0]
    Audio(1.000 s at 22050 Hz)
    """
    COUNT.check("n_recordings", n_recordings)
    number(at_least=0.5).check("duration", duration)
    SAMPLE_RATE.check("sample_rate", sample_rate)
    rng = make_generator(random_state)
    pieces = [_piece(duration, sample_rate, rng) for _ in range(n_recordings)]
    return [audio for audio, _ in pieces], object_array(onsets for _, onsets in pieces)
