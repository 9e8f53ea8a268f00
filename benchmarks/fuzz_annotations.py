"""Damages files of every format at random. The readers must read them, or name them in an error.

Usage: python -m benchmarks.fuzz_annotations [N_FILES]
"""

import random
import sys
import tempfile
import warnings
from collections import Counter
from pathlib import Path

import sklearn_onset as so
from sklearn_onset.io.export import annotation_bytes
from sklearn_onset.io.formats import ENDINGS

TOKENS = [
    t.encode() for t in 'nan 1e999 -0 null [] {} " , ; : \\ # e 1:99 \ufeff \0 \r \t \n'.split(" ")
]


def samples() -> list[bytes]:
    """Onsets, notes and segments in each format that holds them."""
    notes = so.make_notes([0.5, 1, 2], [1, 2, 3], [60, 64, 67])
    segments = so.make_segments([0, 1.5], [1.5, 4], ["remainder", "male"])
    kinds = (notes["onset"], "mauch"), (notes, "mauch"), (segments, "midi")
    return [annotation_bytes(events, f) for events, unfit in kinds for f in ENDINGS if f != unfit]


def damage(data: bytes, rng: random.Random) -> bytes:
    """Replace a few short stretches by nothing, random bytes, odd tokens or other stretches."""
    for _ in range(rng.randint(1, 4)):
        at, other = rng.randint(0, len(data)), rng.randint(0, len(data))
        new = rng.choice([b"", rng.randbytes(1), rng.choice(TOKENS), data[other : other + 12]])
        data = data[:at] + new + data[at + rng.choice([0, 1, 1, 3, 20]) :]
    return data


def main() -> None:
    warnings.simplefilter("ignore", UserWarning)
    rng, originals, counts = random.Random(0), samples(), Counter[str]()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "damaged")
        for _ in range(int(sys.argv[1]) if sys.argv[1:] else 100_000):
            path.write_bytes(data := damage(rng.choice(originals), rng))
            for read in (so.read_onsets, so.read_notes, so.read_segments):
                try:
                    read(path)
                    counts["read"] += 1
                except Exception as error:
                    if not (isinstance(error, ValueError) and str(path) in str(error)):
                        raise AssertionError(f"No clean error for {data!r}") from error
                    counts["clean errors"] += 1
    print(dict(counts))


if __name__ == "__main__":
    main()
