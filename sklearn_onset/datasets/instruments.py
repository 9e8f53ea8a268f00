"""Synthetic instruments. Each sound starts at its first sample, and has a peak of about 1."""

import numpy as np
import scipy.signal

from sklearn_onset.core.notes import midi_to_hz
from sklearn_onset.core.types import FloatArray

_RELEASE = 0.06  # seconds


def _times(duration: float, sample_rate: float) -> FloatArray:
    return (np.arange(int((duration + _RELEASE) * sample_rate)) / sample_rate).astype(np.float32)


def _gate(times: FloatArray, attack: float) -> FloatArray:
    """Rise over ``attack``, and fade so smoothly that the end makes no click."""
    fade = np.minimum((times[-1] - times) / _RELEASE, 1)
    return np.minimum(times / attack, 1) * np.sin(np.pi / 2 * fade) ** 2


def _harmonics(frequency: float, sample_rate: float) -> range:
    return range(1, int(np.clip(0.42 * sample_rate / frequency, 1, 16)) + 1)


def plucked(
    pitch: float, duration: float, sample_rate: float, rng: np.random.Generator
) -> FloatArray:
    """A string whose high partials die first."""
    times, frequency = _times(duration, sample_rate), float(midi_to_hz(pitch))
    decay, slope = rng.uniform(2, 8), rng.uniform(1, 2)
    sound = np.zeros_like(times)
    for k in _harmonics(frequency, sample_rate):
        envelope = np.exp(-np.minimum(decay * k**0.5 * times, 30)) / k**slope
        sound += envelope * np.sin(2 * np.pi * k * frequency * times)
    return sound * _gate(times, 0.002)


def sustained(
    pitch: float, duration: float, sample_rate: float, rng: np.random.Generator
) -> FloatArray:
    """A bowed, blown or sung note, with a soft attack and vibrato."""
    times, frequency = _times(duration, sample_rate), float(midi_to_hz(pitch))
    depth = rng.uniform(0, 0.7) * np.minimum(times / 0.2, 1)  # semitones
    vibrato = 2 ** (depth * np.sin(2 * np.pi * rng.uniform(4.5, 7) * times) / 12)
    phase = (2 * np.pi * frequency / sample_rate * np.cumsum(vibrato, dtype=float)).astype("f4")
    slope = rng.uniform(1, 2.5)
    sound = np.zeros_like(times)
    for k in _harmonics(frequency, sample_rate):
        sound += rng.uniform(0.4, 1) / k**slope * np.sin(k * phase)
    return sound * _gate(times, rng.uniform(0.008, 0.04))


def drum(pitch: float, duration: float, sample_rate: float, rng: np.random.Generator) -> FloatArray:
    """A falling thump at low pitches, and a burst of noise at high ones."""
    times = _times(min(duration, 0.3), sample_rate)
    envelope = np.exp(-rng.uniform(20, 60) * times) * _gate(times, 0.001)
    if pitch < 50:
        cycles = midi_to_hz(pitch) * (times + 0.03 * (1 - np.exp(-50 * times)))
        return envelope * np.sin(2 * np.pi * cycles)
    pole = np.interp(pitch, [50, 90], [0.8, -0.5])
    noise = scipy.signal.lfilter([1], [1, -pole], rng.normal(size=len(times)))
    return envelope * noise / (3 * noise.std())
