"""Recordings of any length, as overlapping blocks."""

import os
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from sklearn_onset.core.audio import Audio, InBlocks, Recording, concatenate
from sklearn_onset.core.frames import Frames, count_frames
from sklearn_onset.core.types import FloatArray
from sklearn_onset.io.audio import load_audio, open_audio


class Block(NamedTuple):
    """A stretch that begins ``start`` seconds into a recording."""

    audio: Audio
    start: int
    is_last: bool


def overlapping_blocks(recording: Recording, step: int, overlap: int) -> Iterator[Block]:
    """Yield blocks of ``step + overlap`` seconds, one every ``step``. A file is read as needed."""
    while isinstance(recording, InBlocks):
        recording = recording.recording
    if isinstance(recording, str | os.PathLike):
        with open_audio(recording) as (sample_rate, pieces):
            yield from _regroup(pieces, sample_rate, step, overlap)
    else:
        audio = load_audio(recording)
        yield from _regroup([audio.samples], audio.sample_rate, step, overlap)


def _regroup(pieces: Iterable[FloatArray], rate: float, step: int, overlap: int) -> Iterator[Block]:
    length = round((step + overlap) * rate)
    held: list[FloatArray] = []
    start = n_held = 0
    for piece in pieces:
        held.append(piece)
        n_held += len(piece)
        while n_held > length:
            samples = held[0] if len(held) == 1 else concatenate(held)
            held = [samples[round((start + step) * rate) - round(start * rate) :]]
            n_held = len(held[0])
            yield Block(Audio._adopt(samples[:length], rate), start, is_last=False)
            start += step
    yield Block(Audio._adopt(concatenate(held), rate), start, is_last=True)


def analyse_in_blocks(
    analyse: Callable[[Audio], Frames], recording: Recording, *, reach: int, step: int = 120
) -> Frames:
    """Return ``analyse(recording)`` without holding the whole recording in memory.

    A frame must depend on no audio that is more than ``reach`` seconds away, and the frame rate
    must be a whole number.
    """
    parts = []
    for audio, start, is_last in overlapping_blocks(recording, step, 2 * reach):
        frames = analyse(audio)
        rate = round(frames.frame_rate)
        duration = start + audio.duration
        stop = None if is_last else (step + reach) * rate
        parts.append(frames.values[reach * rate if start else 0 : stop].copy())
    values = np.vstack(parts)[: count_frames(duration, rate)]
    return Frames(values, frames.frame_rate, duration, frames.frequencies)
