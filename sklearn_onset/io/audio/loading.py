"""From any kind of recording to :class:`Audio`."""

import os
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from dataclasses import replace

from sklearn_onset.core.audio import (
    SAMPLE_RATE,
    Audio,
    DeferredAudio,
    InBlocks,
    Recording,
    adopt_samples,
    concatenate,
)
from sklearn_onset.core.channels import MAX_CHANNELS, Downmixer
from sklearn_onset.core.limits import check_duration, check_memory
from sklearn_onset.core.parameters import number
from sklearn_onset.core.types import FloatArray, PathLike
from sklearn_onset.core.validation import check_recording
from sklearn_onset.io.audio.decoders import open_stream
from sklearn_onset.io.audio.stream import DamagedAudioError, Stream

_BYTES_PER_SAMPLE = 12  # the blocks, their concatenation, and a copy for the analysis

# Takes the place of the warning on one thread, which ``catch_warnings`` cannot do.
damage_listener: ContextVar[Callable[[str], None] | None] = ContextVar("damage", default=None)


def load_audio(recording: Recording) -> Audio:
    """Read a recording into memory, as one channel at its own sample rate.

    Parameters
    ----------
    recording : path, (samples, sample_rate) or Audio
        A file may be WAV, FLAC, Ogg, MP3, AIFF, M4A or anything else that libsndfile or FFmpeg
        decodes. A file that is damaged or breaks off gives what can be read, with a warning.

    Returns
    -------
    Audio

    Raises
    ------
    OSError, ValueError
        If the file cannot be opened, or is not usable audio. The message names the file.

    Examples
    --------
    >>> from sklearn_onset import load_audio
    >>> load_audio(([0.0] * 8000, 16000))
    Audio(0.500 s at 16000 Hz)
    """
    recording = check_recording(recording)
    if isinstance(recording, Audio):
        return recording
    if isinstance(recording, InBlocks):
        return load_audio(recording.recording)
    if isinstance(recording, DeferredAudio):
        return recording.load()
    if isinstance(recording, str | os.PathLike):
        with open_audio(recording, whole=True) as (sample_rate, blocks):
            return adopt_samples(concatenate(blocks), sample_rate)
    return Audio(*recording)


@contextmanager
def _open(path: PathLike) -> Iterator[Stream]:
    name = os.fspath(path)
    if not os.path.exists(name):
        raise FileNotFoundError(f"{name} does not exist. Check the path.")
    if os.path.isdir(name):
        raise IsADirectoryError(f"{name} is a folder. Pass the audio files in it.")
    if not os.path.isfile(name):
        raise ValueError(f"{name} is a device or a pipe. Save the audio to a file first.")
    if os.path.getsize(name) == 0:
        raise ValueError(f"{name} is empty (0 bytes). Copy or export it again.")
    faults: list[str] = []
    with ExitStack() as resources:
        try:
            stream = open_stream(resources.enter_context(open(name, "rb")), resources, faults)
        except ValueError as error:
            raise _undecodable(name, error) from error
        SAMPLE_RATE.check(f"The sample rate of {name}", stream.sample_rate)
        number(at_most=MAX_CHANNELS).check(f"The number of channels of {name}", stream.n_channels)
        check_duration(stream.duration or 0, name)
        yield replace(stream, blocks=_readable_part(stream, name, faults))


@contextmanager
def open_channels(path: PathLike) -> Iterator[tuple[int, Iterator[FloatArray]]]:
    """Open a file, and give its sample rate and blocks of shape ``(n_samples, n_channels)``."""
    with _open(path) as stream:
        yield stream.sample_rate, stream.blocks


@contextmanager
def open_audio(
    path: PathLike, *, whole: bool = False
) -> Iterator[tuple[int, Iterator[FloatArray]]]:
    """As :func:`open_channels`, mixed to one channel. ``whole`` says that all will be kept."""
    name = os.fspath(path)
    with _open(path) as stream:
        if whole:
            _check_fits((stream.duration or 0) * stream.sample_rate, name)
        blocks = (
            _while_they_fit(stream.blocks, name) if whole and not stream.duration else stream.blocks
        )
        yield stream.sample_rate, map(Downmixer(name), blocks)


def _check_fits(n_samples: float, name: str) -> None:
    check_memory(
        _BYTES_PER_SAMPLE * n_samples, f"Reading {name}", "Cut it into shorter recordings."
    )


def _while_they_fit(blocks: Iterator[FloatArray], name: str) -> Iterator[FloatArray]:
    n_samples = 0
    for block in blocks:
        _check_fits(n_samples := n_samples + len(block), name)
        yield block


def duration_of(path: PathLike) -> float:
    """The length of a file in seconds, from its header if that has one."""
    with _open(path) as stream:
        return stream.duration or sum(map(len, stream.blocks)) / stream.sample_rate


def _readable_part(stream: Stream, name: str, faults: list[str]) -> Iterator[FloatArray]:
    seconds, n_samples, stop = 0.0, 0, None
    try:
        for block in stream.checked_blocks():
            n_samples += len(block)
            check_duration(seconds := n_samples / stream.sample_rate, name)
            yield block
    except DamagedAudioError as error:
        stop = error
    if n_samples == 0:
        raise _undecodable(name, stop or "it holds no samples") from stop
    if faults:
        outcome = f"All that can be read is used, {seconds:.2f} s, but later times may be off."
        _report_damage(f"{name} is truncated or damaged ({faults[0]}). {outcome}")
    elif stop:
        outcome = f"Only its first {seconds:.2f} s are used."
        _report_damage(f"{name} is truncated or damaged ({stop}). {outcome}")


def _report_damage(message: str) -> None:
    if (listener := damage_listener.get()) is None:
        warnings.warn(message, stacklevel=3)
    else:
        listener(message)


def _undecodable(name: str, cause: object) -> ValueError:
    return ValueError(f"{name} cannot be decoded: {cause}. Export it again, as WAV or FLAC.")
