"""Reading within limits, and writing that cannot damage an existing file."""

import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sklearn_onset.core.limits import MAX_ANNOTATION_BYTES
from sklearn_onset.core.types import PathLike


def read_annotation(path: PathLike) -> bytes:
    """The content of a file that is small enough to be an annotation."""
    with open(path, "rb") as file:
        if os.fstat(file.fileno()).st_size > MAX_ANNOTATION_BYTES:
            raise ValueError(
                f"{os.fspath(path)} is larger than the {MAX_ANNOTATION_BYTES // 10**6} MB that an "
                "annotation may have. Check that it is one."
            )
        return file.read(MAX_ANNOTATION_BYTES)


def check_writable(path: PathLike) -> None:
    """Fail now, not after long work, if ``path`` cannot become a file."""
    path = Path(path)
    if path.is_dir():
        raise IsADirectoryError(f"{path} is a folder. Give the name of a file to write.")
    if not path.parent.is_dir():
        raise FileNotFoundError(f"Cannot write {path}: its folder does not exist. Create it first.")
    if not os.access(path.parent, os.W_OK):
        raise PermissionError(f"Cannot write {path}: its folder is read-only.")


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Give a temporary path, which takes the place of ``path`` once it is wholly written."""
    check_writable(path)
    path = Path(path).resolve()
    temporary = path.with_name(f".{uuid.uuid4().hex}{path.suffix}")
    try:
        yield temporary
        if path.exists():
            shutil.copymode(path, temporary)
        os.replace(temporary, path)
    finally:
        temporary.unlink(missing_ok=True)
