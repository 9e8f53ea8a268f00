"""Onsets from changes of the auditory pitch (Benetos and Stylianou 2010, section III-C)."""

from typing import ClassVar

import numpy as np
from scipy.ndimage import median_filter, uniform_filter1d
from scipy.signal import savgol_filter

from sklearn_onset.core.audio import Audio
from sklearn_onset.core.frames import Frames
from sklearn_onset.core.parameters import NON_NEGATIVE, POSITIVE, Rule
from sklearn_onset.core.types import FloatArray, IntArray
from sklearn_onset.features.auditory import AuditoryTransformer
from sklearn_onset.onsets.detection_function import AuditoryFunction
from sklearn_onset.onsets.peak_rules import odd

O = dict(eps=0.1, sm=0.03, lag=0.02, cap=0.15, minlen=0.04, fifth=False, pw=1.0, rel=0.5, tune=False, h3=False, nh=1, hw=False, back=0.23, join=True)


def semitone_spectrum(spectrum: FloatArray) -> FloatArray:
    """Add up the channels in pairs (eq. 21)."""
    a, b = (s[:, ::2] + s[:, 1::2] for s in (spectrum, np.pad(spectrum, ((0, 0), (1, 0)))[:, :-1]))
    return b if O["tune"] and (b**2).sum() > (a**2).sum() else a


def pitch_spectrum(semitones: FloatArray) -> FloatArray:
    """The product of each semitone with its two octaves above (eq. 22), as a geometric mean.

    A floor keeps a note with weak even harmonics, or with none in range, from a product of 0.
    """
    above = np.pad(semitones, ((0, 0), (0, 24))) + O["eps"] * semitones.max(axis=1, keepdims=True)
    return np.cbrt(semitones * above[:, 12:-12] * above[:, 24:]) if not O["h3"] else (semitones * above[:, 12:-12] * above[:, 24:] * above[:, 19:-5]) ** 0.25


def pitch_track(semitones: FloatArray, frame_rate: float, silence: float) -> IntArray:
    """The semitone of each frame (eq. 23), or -1 where the pitch spectrum is below the gate."""
    salience = pitch_spectrum(uniform_filter1d(semitones, odd(O["sm"] * frame_rate), axis=0))
    strength = salience.max(axis=1)
    return np.where(strength > max(silence * strength.mean(), 1e-9), salience.argmax(axis=1), -1)


def stable_segments(track: IntArray, shortest: float) -> IntArray:
    """Rows of start and stop of the runs of one pitch class (eq. 24) that are long enough.

    A run is joined to the one before if only a short excursion lies between them.
    """
    classes = np.where(track < 0, -1, track % 12)
    bounds = np.r_[0, np.flatnonzero(np.diff(classes)) + 1, len(classes)]
    runs = np.c_[bounds[:-1], bounds[1:]][np.diff(bounds) >= shortest]
    is_new = (np.diff(classes[runs[:, 0]], prepend=-2) != 0) | (not O["join"])
    segments = np.c_[runs[is_new, 0], runs[np.roll(is_new, -1), 1]]
    return segments[classes[segments[:, 0]] >= 0]


def pitch_changes(semitones: FloatArray, track: IntArray, frame_rate: float, search: float) -> FloatArray:
    """An impulse at the attack of each stable segment."""
    curve = np.zeros(len(track))
    lag = max(round(O["lag"] * frame_rate), 1)
    energy = np.pad(semitones ** O["pw"], ((lag, 0), (0, 0)))
    previous = -1
    for start, stop in stable_segments(track, O["minlen"] * frame_rate):
        first = max(start - round(search * frame_rate), previous + 1, 0)
        last = min(start + lag + 1, stop)
        pitch = np.bincount(track[start:stop].clip(0)).argmax()
        bands = [b for b in pitch + np.array([0, 12, 19, 24, 28, 31, 34, 36][: O["nh"]]) if b < 64]
        level = energy[:, bands].sum(axis=1) if False else energy[first : stop + lag, bands].sum(axis=1)
        rise = level[lag : lag + last - first] - level[: last - first]
        if O["hw"]:
            e = energy[first : last + lag, bands]
            rise = (e[lag:] - e[:-lag]).clip(0).sum(axis=1)
        attack = first + rise.argmax()
        held = min((stop - start) / frame_rate / O["cap"], 1)
        growth = max(rise.max(), 0) / (level.max() + 1e-9)
        curve[attack] = max(curve[attack], held * growth ** O["rel"])
        previous = start
    return curve
