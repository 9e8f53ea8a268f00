"""The names and file endings of the export formats."""

from pathlib import Path

ENDINGS = {
    "text": ".txt",
    "csv": ".csv",
    "json": ".json",
    "audacity": ".txt",
    "jams": ".jams",
    "midi": ".mid",
    "mauch": ".txt",
}
_BY_ENDING = {".csv": "csv", ".json": "json", ".jams": "jams", ".mid": "midi", ".midi": "midi"}


def choose_format(kind: str, format: str | None, path: Path | None) -> str:
    """The format that was asked for, or else the one of the file's ending, if it suits ``kind``."""
    format = format or _BY_ENDING.get(path.suffix.lower() if path else "", "text")
    allowed = [name for name in ENDINGS if name != ("midi" if kind == "segments" else "mauch")]
    if format not in allowed:
        raise ValueError(
            f"The format for {kind} must be one of {', '.join(allowed)}; got {format!r}."
        )
    return format
