"""Files of onset times."""

import math
import re

import numpy as np

from sklearn_onset.core.types import FloatArray, PathLike
from sklearn_onset.io.tables import Row, parse_number, read_rows

_TIME_HEADING = re.compile(r"(onsets?|start|times?|seconds)([ _]?times?)?\b.*", re.IGNORECASE)
_MAX_HEADER_ROWS = 5


def read_onsets(path: PathLike) -> FloatArray:
    """Read onset times from a text file.

    Parameters
    ----------
    path : path
        One onset a line, in seconds: a plain list, Audacity labels, or CSV from Sonic
        Visualiser or a spreadsheet. Times are in the column headed ``onset``, ``start`` or
        ``time``, or else in the first.

    Returns
    -------
    ndarray of shape (n_onsets,)
        Sorted, with repeated times once.

    Raises
    ------
    ValueError
        If a line has no time. The message names the file and the line.
    """
    rows = read_rows(path)
    n_headers = next((i for i, row in enumerate(rows) if _is_data(row)), len(rows))
    column = _time_column(rows[n_headers - 1]) if n_headers else None
    if n_headers > _MAX_HEADER_ROWS or (n_headers == len(rows) and column is None):
        n_headers = 0  # this is no header: let its first line be reported
    return np.unique([_time(row, column or 0) for row in rows[n_headers:]])


def _is_data(row: Row) -> bool:
    return bool(re.match(r"[-+.,]*\d|nan$|inf$", row.fields[0], re.IGNORECASE))


def _time_column(header: Row) -> int | None:
    return next((i for i, name in enumerate(header.fields) if _TIME_HEADING.fullmatch(name)), None)


def _time(row: Row, column: int) -> float:
    field = row.fields[column] if column < len(row.fields) else ""
    time = parse_number(field)
    if time is None or not 0 <= time < math.inf:
        raise ValueError(
            f"{row.place}: {field[:40]!r} is not an onset time. Give seconds from the start of "
            "the recording, such as 1.25."
        )
    return time
