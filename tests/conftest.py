import os
from pathlib import Path

import numpy as np
import pytest
import soundfile
from hypothesis import settings

from sklearn_onset import FilterbankTransformer, make_music
from sklearn_onset.cli.app import main

settings.register_profile("quick", derandomize=True, max_examples=60, deadline=None, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def music():
    return make_music(8, duration=3, random_state=0)


@pytest.fixture(scope="session")
def features(music):
    return FilterbankTransformer().transform(music[0])


@pytest.fixture(scope="session")
def folder(music, tmp_path_factory):
    """The music as WAV files with annotations. Tests must not change it."""
    path = tmp_path_factory.mktemp("music")
    for i, (audio, onsets) in enumerate(zip(*music, strict=True)):
        soundfile.write(path / f"take{i}.wav", audio.samples, audio.sample_rate)
        np.savetxt(path / f"take{i}.onsets", onsets, fmt="%.4f")
    return path


@pytest.fixture(scope="session")
def corpus():
    path = Path(os.environ.get("SKLEARN_ONSET_CORPUS", ""), "onsets")
    if not path.is_dir():
        pytest.skip("SKLEARN_ONSET_CORPUS does not name the corpus")
    return path.parent


@pytest.fixture(scope="session")
def tone():
    def make(frequency, duration=1.0, sample_rate=22050, amplitude=1.0):
        times = np.arange(round(duration * sample_rate)) / sample_rate
        return amplitude * np.sin(2 * np.pi * frequency * times), sample_rate

    return make


@pytest.fixture
def run(capsys):
    """Run the command line, and return its exit status, output and errors."""

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return stop.value.code, *capsys.readouterr()

    return run
