"""Folders of recordings with their annotations."""

import warnings
from collections import defaultdict
from collections.abc import Collection
from pathlib import Path

from sklearn_onset.core.frames import object_array
from sklearn_onset.core.types import ObjectArray, PathLike
from sklearn_onset.io.annotations import read_onsets

AUDIO_ENDINGS = frozenset(
    ".wav .wave .w64 .rf64 .flac .ogg .oga .opus .mp3 .aif .aiff .aifc .au .caf .m4a .aac .wma "
    ".mp4 .mov .mkv .mka .webm .avi".split()
)
ONSET_ENDINGS = (".onsets", ".txt", ".csv", ".tsv", ".lab")


def find_files(folder: PathLike, endings: Collection[str]) -> list[Path]:
    """The files with these endings in and below ``folder``, in a fixed order, less hidden ones."""
    folder = Path(folder)
    if not folder.is_dir():
        raise NotADirectoryError(f"{folder} is not a folder. Check the path.")
    return sorted(
        path
        for path in folder.rglob("*")
        if path.suffix.lower() in endings
        and not any(part.startswith(".") for part in path.relative_to(folder).parts)
        and not path.is_dir()
    )


def find_recordings(folder: PathLike) -> list[Path]:
    """The audio files in and below ``folder``, of which there must be one."""
    recordings = find_files(folder, AUDIO_ENDINGS)
    if not recordings:
        raise ValueError(f"{folder} holds no audio files (such as .wav, .flac, .ogg or .mp3).")
    return recordings


def pair_files(
    folder: PathLike, annotations: PathLike | None, endings: Collection[str]
) -> list[tuple[Path, Path]]:
    """Pair each recording with the one annotation file of its name, or say why that fails."""
    recordings = find_recordings(folder)
    root = folder if annotations is None else annotations
    by_name = defaultdict(list)
    for path in find_files(root, endings):
        by_name[_name(path, root, {*endings, *AUDIO_ENDINGS})].append(path)
    pairs, problems = [], []
    seen: dict[str, Path] = {}
    for recording in recordings:
        name = _name(recording, folder, AUDIO_ENDINGS)
        found = by_name.get(name, [])
        if name in seen:
            problems.append(f"{recording} and {seen[name]} would share one annotation")
        elif len(found) == 1:
            pairs.append((recording, found[0]))
        elif found:
            problems.append(f"{recording} has several: {', '.join(path.name for path in found)}")
        else:
            problems.append(f"{recording} has no annotation")
        seen[name] = recording
    if problems:
        more = f"; and {len(problems) - 5} more" if len(problems) > 5 else ""
        raise ValueError(
            f"Each recording needs exactly one annotation of its name, ending in "
            f"{' or '.join(endings)}: {'; '.join(problems[:5])}{more}."
        )
    unused = [paths[0] for name, paths in by_name.items() if name not in seen]
    if strays := [path.name for path in unused if path.suffix == pairs[0][1].suffix]:
        warnings.warn(f"No recording in {folder} belongs to {', '.join(strays)}.", stacklevel=3)
    return pairs


def _name(path: Path, root: PathLike, endings: Collection[str]) -> str:
    """The path from ``root`` without endings, so that ``a.wav.txt`` belongs to ``A.WAV``."""
    path = path.relative_to(root)
    while path.suffix.lower() in endings:
        path = path.with_suffix("")
    return path.as_posix().casefold()


def load_onset_folder(
    folder: PathLike, *, annotations: PathLike | None = None
) -> tuple[list[Path], ObjectArray]:
    """List the recordings in and below a folder, and read their onsets.

    ``take.wav`` is annotated by ``take.onsets``, ``.txt``, ``.csv``, ``.tsv`` or ``.lab``; see
    :func:`read_onsets`. A recording with no annotation, or with two, is an error.

    Parameters
    ----------
    folder : path
    annotations : path, optional
        The folder of the annotations, if they are not beside the recordings.

    Returns
    -------
    X : list of n_recordings paths
        In sorted order.
    y : object ndarray of shape (n_recordings,)
        Onset times in seconds.
    """
    recordings, labels = zip(*pair_files(folder, annotations, ONSET_ENDINGS), strict=True)
    return list(recordings), object_array(map(read_onsets, labels))
