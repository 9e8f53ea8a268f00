"""Decoding of audio files in blocks: libsndfile where it can, FFmpeg for the rest.

Both get an open file and never its name, so that the content alone decides how it is read.
"""

import re
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any, BinaryIO

import numpy as np
import soundfile

from sklearn_onset.core.channels import BLOCK_SIZE
from sklearn_onset.core.types import FloatArray


class DamagedAudioError(ValueError):
    """The audio stops before its announced end."""


@dataclass(frozen=True)
class Stream:
    """An opened file, whose ``blocks`` have shape ``(n_samples, n_channels)``."""

    sample_rate: int
    blocks: Iterator[FloatArray]


def open_stream(file: BinaryIO, resources: ExitStack) -> Stream:
    """Start to decode ``file``. The decoder lives until ``resources`` is closed."""
    try:
        sound = resources.enter_context(soundfile.SoundFile(_Nameless(file)))
    except soundfile.LibsndfileError:
        pass
    else:
        # soundfile seeks after each block, which loses the bit reservoir of an MP3.
        if sound.format != "MP3":
            return Stream(sound.samplerate, _soundfile_blocks(sound))
    file.seek(0)
    return _open_with_ffmpeg(_Nameless(file), resources)


class _Nameless:
    """A file that hides its name, from whose ending both libraries would guess the format."""

    def __init__(self, file: Any) -> None:
        self.read, self.readinto, self.tell = file.read, file.readinto, file.tell
        self._file = file

    def seek(self, offset: int, whence: int = 0) -> int:
        try:
            return self._file.seek(offset, whence)
        except OSError:  # a damaged header; C callers expect -1, and cannot catch
            return -1


def _soundfile_blocks(sound: soundfile.SoundFile) -> Iterator[FloatArray]:
    try:
        while len(block := sound.read(BLOCK_SIZE, dtype="float32", always_2d=True)):
            yield block
    except soundfile.LibsndfileError as error:
        raise DamagedAudioError(error.error_string) from error
    # libsndfile shortens the announced length of a cut WAV or AIFF, and says so only in its log.
    sizes = re.search(r"(?:data|SSND) : (\d+) \(should be (\d+)\)", sound.extra_info)
    if sizes and int(sizes[2]) < int(sizes[1]) < 2**31 - 2**16:  # larger ones mean "unknown"
        raise DamagedAudioError("the file is shorter than its header says")


def _open_with_ffmpeg(file: Any, resources: ExitStack) -> Stream:
    import av

    try:
        # With no protocol allowed, a playlist cannot make FFmpeg open other files or addresses.
        container = av.open(file, "r", options={"protocol_whitelist": "none"})
    except av.FFmpegError as error:
        raise ValueError("it is not audio in a known format, or it is damaged") from error
    resources.enter_context(container)
    if not container.streams.audio:
        raise ValueError("it has no audio stream")
    frames = _ffmpeg_frames(container)
    if (first := next(frames, None)) is None:
        raise ValueError("it holds no samples")
    return Stream(first.sample_rate, _ffmpeg_blocks(first, frames))


def _ffmpeg_frames(container: Any) -> Iterator[Any]:
    import av

    try:
        yield from container.decode(audio=0)
    except av.FFmpegError as error:
        raise DamagedAudioError(error.strerror) from error


def _ffmpeg_blocks(first: Any, frames: Iterator[Any]) -> Iterator[FloatArray]:
    import av

    converter = av.AudioResampler("flt", first.layout, first.sample_rate, frame_size=BLOCK_SIZE)

    def convert(frame: Any) -> Iterator[FloatArray]:
        for block in converter.resample(frame):
            yield np.asarray(block.to_ndarray(), np.float32).reshape(block.samples, -1)

    yield from convert(first)
    try:
        for frame in frames:
            yield from convert(frame)
    except ValueError as error:  # also a change of rate or layout in mid-stream
        yield from convert(None)
        raise DamagedAudioError(str(error)) from error
    yield from convert(None)
