import struct
import subprocess
import sys

import numpy as np
import pytest
import soundfile

from sklearn_onset import load_audio, read_onsets

UNDER_A_CAP = """
import resource
resource.setrlimit(resource.RLIMIT_DATA, (10**9, 10**9))
import sklearn_onset as so
for work in (
    lambda: so.load_audio("long.flac"),
    lambda: so.EchoStateRegressor(8000).fit([[0.0], [1.0]], [0, 1]),
    lambda: so.STFTTransformer(frame_rate=10000, window_length=1).transform([([0] * 99999, 8000)]),
):
    try:
        work()
    except ValueError as error:
        print(error)
"""


def claim_length(path, hours):
    """A tiny FLAC file whose header states another length."""
    soundfile.write(path, np.zeros(100), 48000)
    data = bytearray(path.read_bytes())
    data[18:26] = struct.pack(
        ">Q", struct.unpack(">Q", data[18:26])[0] - 100 + hours * 3600 * 48000
    )
    path.write_bytes(data)
    return path


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on memory")
def test_work_that_cannot_fit_is_refused_before_it_allocates(tmp_path):
    claim_length(tmp_path / "long.flac", 10)
    command = [sys.executable, "-c", UNDER_A_CAP]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    subjects = [line.partition(" needs ")[0] for line in done.stdout.splitlines()]
    assert subjects == ["Reading long.flac", "A reservoir of 8000 units", "The spectrum"]
    assert done.stdout.count("only 1.0 GB") == 3


def test_a_header_that_claims_days_is_refused(tmp_path):
    with pytest.raises(ValueError, match=r"long\.flac lasts 100.0 hours"):
        load_audio(claim_length(tmp_path / "long.flac", 100))


@pytest.mark.parametrize(
    ("shape", "rate", "cause"), [((9, 300), 8000, "channels"), (9, 2_000_000, "sample rate")]
)
def test_a_file_past_the_limits_is_refused(tmp_path, shape, rate, cause):
    soundfile.write(tmp_path / "a.wav", np.zeros(shape), rate)
    with pytest.raises(ValueError, match=rf"{cause} of .*a\.wav must be"):
        load_audio(tmp_path / "a.wav")


def test_a_huge_annotation_is_refused(tmp_path):
    with open(tmp_path / "a.txt", "wb") as file:
        file.truncate(10**8)
    with pytest.raises(ValueError, match=r"a\.txt is larger than the 50 MB"):
        read_onsets(tmp_path / "a.txt")
