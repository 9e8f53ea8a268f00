import pytest

from sklearn_onset import read_onsets


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        "0.5\n1.25\n",
        "1.25\r0.5\r\r1.25",
        "# Überschrift\r\n0,5\r\n1,25\r\n",
        "0.5\t0.5\tnote é\n\\\t100.0\t200.0\n1.25\t1.3\t\n",
        '0.5,"New Point"\n1.25,"New Point"\n',
        "My take\nLabel;Time (s)\na;0,5\n;\nb;1,25\n",
        "Onset,Pitch\n0.5,60\n1.25,62\n",
        "0.5 0.7 a\n1.25 2.0 b\n",
    ],
)
def test_onsets_read_alike_however_they_were_saved(tmp_path, text, encoding):
    (tmp_path / "a.txt").write_bytes(text.encode(encoding))
    assert read_onsets(tmp_path / "a.txt").tolist() == [0.5, 1.25]


@pytest.mark.parametrize("line", ["soon", "-1", "nan", "1.2.3"])
def test_a_bad_line_is_named(tmp_path, line):
    (tmp_path / "a.txt").write_text(f"0.5\n\n{line}\n")
    with pytest.raises(ValueError, match=r"a\.txt, line 3: .* is not an onset time"):
        read_onsets(tmp_path / "a.txt")
