import numpy as np
import pytest
import soundfile
from numpy.testing import assert_allclose
from scipy.signal import correlate

from sklearn_onset import load_audio


@pytest.mark.parametrize(
    ("name", "subtype"),
    [
        *(("a.wav", kind) for kind in ("PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE")),
        ("a.flac", "PCM_24"),
        ("a.aiff", "PCM_16"),
    ],
)
def test_lossless_files_give_their_samples(music, tmp_path, name, subtype):
    samples = music[0][0].samples
    soundfile.write(tmp_path / name, np.c_[samples, samples, samples], 96000, subtype)
    audio = load_audio(tmp_path / name)
    assert audio.sample_rate == 96000
    assert_allclose(audio.samples, samples, atol=0.01)


@pytest.mark.parametrize(
    ("name", "codec"),
    [
        ("a.mp3", "libmp3lame"),
        ("a.m4a", "aac"),
        ("a.m4a", "alac"),
        ("a.opus", "libopus"),
        ("a.webm", "libopus"),
        ("a.mkv", "flac"),
        ("a.mov", "aac"),
        ("a.aac", "aac"),
        ("a.ac3", "ac3"),
        ("a.mp2", "mp2"),
    ],
)
def test_encoder_delay_shifts_nothing(music, encode, tmp_path, name, codec):
    samples = music[0][0].samples_at(48000)
    decoded = load_audio(encode(tmp_path / name, samples, 48000, codec)).samples_at(48000)
    lag = correlate(decoded, samples).argmax() - (len(samples) - 1)
    assert abs(lag) <= 48
    assert len(decoded) == pytest.approx(len(samples), abs=2048)


@pytest.mark.parametrize("name", ["take.mp3", "take.raw", "take", "tök [1] %s.wav", "http:a.wav"])
def test_the_name_of_a_file_does_not_matter(folder, tmp_path, name):
    (tmp_path / name).write_bytes((folder / "take0.wav").read_bytes())
    assert load_audio(tmp_path / name).duration == 3


@pytest.mark.parametrize(
    ("content", "cause"),
    [(None, "does not exist. Check"), (b"", "is empty"), (b"no music" * 99, "cannot be decoded")],
)
def test_an_unusable_file_is_named_with_the_cause(tmp_path, content, cause):
    if content is not None:
        (tmp_path / "bad.wav").write_bytes(content)
    with pytest.raises((ValueError, OSError), match=rf"bad\.wav {cause}"):
        load_audio(tmp_path / "bad.wav")


def test_a_file_with_nan_is_named(tmp_path):
    soundfile.write(tmp_path / "nan.wav", np.array([0, np.nan]), 8000, "FLOAT")
    with pytest.raises(ValueError, match=r"nan\.wav has NaN"):
        load_audio(tmp_path / "nan.wav")


@pytest.mark.parametrize(("name", "codec"), [("a.mp4", "aac"), ("a.mkv", "flac")])
def test_a_video_gives_its_sound(music, encode, tmp_path, name, codec):
    samples = music[0][0].samples_at(48000)
    decoded = load_audio(encode(tmp_path / name, samples, 48000, codec, video=True)).samples
    assert np.corrcoef(decoded[:100_000], samples[:100_000])[0, 1] > 0.95


def test_a_video_without_sound_is_named(encode, tmp_path):
    with pytest.raises(ValueError, match=r"mute\.mp4 .* no audio stream"):
        load_audio(encode(tmp_path / "mute.mp4", None, 48000, None, video=True))


@pytest.mark.parametrize("gains", [(1, 0), (0, 1), (1, -1), (0, 0, 1, 0, 0, 0)])
def test_silent_or_opposed_channels_lose_nothing(music, tmp_path, gains):
    samples = music[0][0].samples
    soundfile.write(tmp_path / "a.wav", np.outer(samples, gains), 22050, "FLOAT")
    assert_allclose(load_audio(tmp_path / "a.wav").samples, samples, atol=1e-6)


@pytest.mark.parametrize("ending", ["wav", "aiff", "flac", "ogg", "mp3"])
def test_a_truncated_file_gives_its_start_with_a_warning(music, tmp_path, ending):
    samples = np.concatenate([audio.samples for audio in music[0]])
    soundfile.write(path := tmp_path / f"cut.{ending}", samples, 22050)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.warns(UserWarning, match=rf"cut\.{ending} is truncated"):
        part = load_audio(path).samples
    assert 0.3 < len(part) / len(samples) < 0.7
    assert np.corrcoef(part, samples[: len(part)])[0, 1] > 0.95
