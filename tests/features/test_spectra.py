import librosa
import numpy as np
import pytest
from numpy.testing import assert_allclose

from sklearn_onset import CQTTransformer, FilterbankTransformer, STFTTransformer

SPECTRA = [STFTTransformer, FilterbankTransformer, CQTTransformer]


def test_stft_equals_librosa(music):
    audio = music[0][0]
    ours = STFTTransformer(frame_rate=50, log_gain=None).transform([audio])[0, 0]
    theirs = np.abs(librosa.stft(audio.samples, n_fft=1024, hop_length=441)).T / 512
    assert_allclose(ours.values, theirs, atol=1e-6)
    assert_allclose(ours.frequencies, librosa.fft_frequencies(sr=22050, n_fft=1024))


def test_filterbank_equals_triangles_on_librosas_stft(music):
    samples = music[0][0].samples_at(44100)
    ours = FilterbankTransformer().transform([(samples, 44100)])[0, 0]
    spectrum = np.abs(librosa.stft(samples, n_fft=2048, hop_length=441)).T
    edges = np.unique(np.round(librosa.midi_to_hz(np.arange(21, 132)) * 2048 / 44100))
    filters = np.array([np.interp(range(1025), edges[i : i + 3], [0, 1, 0]) for i in range(80)])
    bands = np.log10(1 + spectrum @ (filters.T / filters.sum(axis=1)))
    flux = np.maximum(np.diff(bands, axis=0, prepend=0), 0)
    assert_allclose(ours.values, np.hstack([bands, flux]), atol=1e-3)


def test_cqt_follows_librosa(music):
    audio = music[0][0]
    ours = CQTTransformer(frame_rate=22050 / 512, log_gain=None).transform([audio])[0, 0]
    frequencies = librosa.cqt_frequencies(84, fmin=32.703)
    theirs = np.abs(librosa.cqt(audio.samples, sr=22050, fmin=32.703, scale=False)).T
    theirs /= librosa.filters.wavelet_lengths(freqs=frequencies, sr=22050)[0]
    assert_allclose(ours.frequencies, frequencies)
    assert np.linalg.norm(ours.values - theirs) < 0.05 * np.linalg.norm(theirs)


@pytest.mark.parametrize("spectrum", SPECTRA)
@pytest.mark.parametrize(("sample_rate", "frame_rate"), [(8000, 100), (22050, 200), (48000, 43.7)])
def test_a_late_click_is_centred_on_its_frame(spectrum, sample_rate, frame_rate):
    samples = np.zeros(round(20.3 * sample_rate))
    frame = int(20 * frame_rate)
    samples[round(frame / frame_rate * sample_rate)] = 1
    stage = spectrum(frame_rate=frame_rate, log_gain=None)
    frames = stage.transform([(samples, sample_rate)])[0, 0]
    energy = frames.values[:, 35:55].sum(axis=1)
    assert frames.n_frames == int(round(20.3 * frame_rate, 6)) + 1
    assert np.average(frames.times, weights=energy) == pytest.approx(frame / frame_rate, abs=2e-4)


@pytest.mark.parametrize("spectrum", SPECTRA)
@pytest.mark.parametrize("sample_rate", [8000, 44100, 96000])
def test_a_tone_peaks_at_its_frequency(tone, spectrum, sample_rate):
    frames = spectrum().transform([tone(880, sample_rate=sample_rate)])[0, 0]
    assert frames.frequencies[frames.values[50].argmax()] == pytest.approx(880, rel=0.015)


@pytest.mark.parametrize("spectrum", SPECTRA)
def test_a_few_samples_give_one_frame(spectrum):
    assert spectrum().transform([([0.1, 0.2], 44100)])[0, 0].n_frames == 1


def test_the_cap_shortens_the_low_windows_of_the_cqt():
    click = np.eye(1, 22050, 11025)[0], 22050
    frames = CQTTransformer(max_window_length=0.05, log_gain=None).transform([click])[0, 0]
    lowest = frames.values[:, 0]
    assert np.flatnonzero(lowest > 0.05 * lowest.max()).tolist() == [48, 49, 50, 51, 52]


def test_several_windows_give_planes_with_the_same_bands(music):
    short, long = FilterbankTransformer(window_length=(0.02, 0.08)).transform(music[0][:1])[0]
    alone = FilterbankTransformer(window_length=0.08).transform(music[0][:1])[0, 0]
    assert_allclose(short.frequencies, long.frequencies)
    assert_allclose(long.values, alone.values)
