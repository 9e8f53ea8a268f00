"""Text tables as editors and spreadsheets save them."""

import codecs
import csv
import os
import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

from sklearn_onset.core.types import PathLike

_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?", re.ASCII)
_COMMENT_MARKS = ("#", "%", "//", "\\")  # Audacity starts a label's frequency line with \


@dataclass(frozen=True)
class Row:
    """The fields of one line, and the file and line number to name in an error."""

    fields: list[str]
    place: str


def parse_number(field: str) -> float | None:
    """Read a number with a decimal point or comma, or return None."""
    return float(field.replace(",", ".")) if _NUMBER.fullmatch(field) else None


def read_rows(path: PathLike) -> list[Row]:
    """Split a text file into fields, leaving out comments and empty rows."""
    name = os.fspath(path)
    text = unicodedata.normalize("NFKC", _decode(Path(path).read_bytes(), name))
    text = text.replace("\N{MINUS SIGN}", "-").replace("\ufeff", "").replace("\x1a", "")
    lines = {
        f"{name}, line {number}": line
        for number, line in enumerate(re.split(r"\r*\n|\r", text), start=1)
        if line.strip(' \t,;"') and not line.strip(' \t"').startswith(_COMMENT_MARKS)
    }
    delimiter = _find_delimiter(lines, has_csv_ending=name.lower().endswith(".csv"))
    return [Row(_split(line, delimiter, place), place) for place, line in lines.items()]


def _decode(data: bytes, name: str) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif b"\0" in data[:64]:
        encoding = "utf-16-be" if data.index(b"\0") % 2 == 0 else "utf-16-le"
    else:
        encoding = "utf-8-sig"
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8-sig":
            raise ValueError(f"{name} is not a text file. Save it as UTF-8.") from error
        return data.decode("cp1252", errors="replace")  # digits are alike in all code pages


def _find_delimiter(lines: dict[str, str], *, has_csv_ending: bool) -> str:
    """Return what follows the first number of the data lines; a space stands for any blank."""
    data = {k: v.strip() for k, v in lines.items() if re.match(r'[\s"]*[-+]?[.,]?\d', v)}
    for delimiter in ";\t|":
        if any(re.match(rf'"?[-+\d.,eE]+"? *[{delimiter}]', line) for line in data.values()):
            return delimiter
    # A comma is a delimiter if some line cannot be read with it as a decimal mark.
    starts = {place: line.split()[0] for place, line in data.items()}
    if any("," in start and parse_number(start.strip('"')) is None for start in starts.values()):
        return ","
    # Spreadsheets quote a decimal comma in a comma-separated file, but not in one column.
    pairs = {k: v for k, v in data.items() if re.fullmatch(r"\d+,\d+", v)}
    headed = any("," in line.strip(", ") for place, line in lines.items() if place not in data)
    if pairs and has_csv_ending and headed:
        place, line = next(iter(pairs.items()))
        raise ValueError(
            f"{place}: {line!r} may be one number or two. Write times with a decimal point."
        )
    return " "


def _split(line: str, delimiter: str, place: str) -> list[str]:
    if delimiter == " ":
        line = " ".join(line.split())
    try:
        fields = next(csv.reader([line.strip(" ")], delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise ValueError(f"{place}: {error}. Save the file as plain text.") from error
    return [field.strip() for field in fields]
