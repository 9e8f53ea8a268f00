import errno
import os

import numpy as np
import pytest

import sklearn_onset as so

ONSETS = np.array([0, 0.5, 0.51, 3601.25])
NOTES = so.make_notes([0, 0, 1.5], [1, 2, 1.75], [21, 108, 21], [1, 127, 64])
SEGMENTS = so.make_segments([0, 1.5, 2], [1.5, 2, 4], ["=sum(a1)", 'a, "b"; ü', "vocal"])
FORMATS = ["text", "csv", "json", "audacity", "jams"]


@pytest.mark.parametrize("format", [*FORMATS, "midi"])
@pytest.mark.parametrize("n", [0, 4])
def test_onsets_read_back(tmp_path, format, n):
    so.write_annotation(ONSETS[:n], tmp_path / "a", format)
    assert so.read_onsets(tmp_path / "a") == pytest.approx(ONSETS[:n], abs=5e-4)


@pytest.mark.parametrize("format", ["text", "csv", "json", "jams", "midi"])
@pytest.mark.parametrize("n", [0, 3])
def test_notes_read_back(tmp_path, format, n):
    so.write_annotation(NOTES[:n], tmp_path / "a", format)
    assert so.read_notes(tmp_path / "a").tolist() == NOTES[:n].tolist()


@pytest.mark.parametrize("format", [*FORMATS, "mauch"])
def test_segments_read_back(tmp_path, format):
    so.write_annotation(SEGMENTS, tmp_path / "a", format)
    assert so.read_segments(tmp_path / "a").tolist() == SEGMENTS.tolist()


def test_a_label_is_no_formula_in_a_spreadsheet(tmp_path):
    so.write_annotation(SEGMENTS, tmp_path / "a.csv")
    assert (tmp_path / "a.csv").read_text("utf-8").splitlines()[1].endswith(",'=sum(a1)")


def test_a_full_disk_leaves_the_old_file_whole(tmp_path, monkeypatch):
    def fail(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    (tmp_path / "a.txt").write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(OSError, match=r"No space.*a\.txt"):
        so.write_annotation(ONSETS, tmp_path / "a.txt")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
