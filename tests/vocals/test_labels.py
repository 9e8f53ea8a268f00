import pytest

from sklearn_onset import lead_voice, make_segments, map_labels

SONG = make_segments(
    [0, 2, 4, 4.3, 6, 8], [2, 4, 4.3, 6, 8, 9], ["b", "M:withf", "b", "g", "s:electricguitar", "f"]
)


def test_the_authors_labels_map_to_both_schemes():
    assert map_labels(SONG, "extended", duration=10).tolist() == [
        (0, 2, "remainder"),
        (2, 4.3, "male"),
        (4.3, 6, "group"),
        (6, 8, "solo"),
        (8, 9, "female"),
        (9, 10, "remainder"),
    ]
    assert map_labels(SONG)[["end", "label"]].tolist() == [
        (2, "nonvocal"),
        (6, "vocal"),
        (8, "nonvocal"),
        (9, "vocal"),
    ]


def test_the_lead_voice_sings_longest():
    assert (lead_voice(SONG), lead_voice(SONG[:1])) == ("male", None)


def test_unknown_and_overlapping_labels_are_named():
    with pytest.raises(ValueError, match="'chorus', 'verse'"):
        map_labels(make_segments([0, 1], [1, 2], ["verse", "chorus"]))
    with pytest.raises(ValueError, match=r"'male' from 0 to 2 s and 'solo' from 1 to 3 s overlap"):
        make_segments([0, 1], [2, 3], ["male", "solo"])
