"""The ready-to-use functions, the stream and the command, on an idle and on a busy machine."""

import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
from sklearn.model_selection import GridSearchCV

import sklearn_onset as so
from benchmarks.common import print_table
from benchmarks.speed.scaling import FUNCTIONS
from benchmarks.speed.timing import fastest, make_speed_parser, music_file, run
from sklearn_onset.models.networks.base import NetworkEstimator

_REPORT_MEMORY = """import atexit, sys
atexit.register(lambda: sys.stderr.write(open("/proc/self/status").read()))"""


@contextmanager
def busy_processes(n_processes: int) -> Iterator[None]:
    command = [sys.executable, "-c", "while True: pass"]
    processes = [subprocess.Popen(command) for _ in range(n_processes)]
    try:
        yield
    finally:
        for process in processes:
            process.kill()
            process.wait()


def peers(args: Any) -> None:
    """The best warm time of each. They take turns, since a machine's speed drifts."""
    path, n_runs = music_file(args, "onsets", 2), {"onsets": 12, "librosa": 12, "madmom CNN": 2}
    turns = [
        [
            [fastest(run(task, [path] * n, args.peers, n_threads)) for task, n in n_runs.items()]
            for n_threads in (1, 2)
        ]
        for _ in range(2)
    ]
    rows = []
    for n_threads in (1, 2):
        # A peer may be at its best on fewer threads than it is allowed.
        ours = np.min(turns, axis=0)[n_threads - 1, 0]
        theirs = np.min(turns, axis=0)[:n_threads, 1:].min(axis=0)
        rows.append([n_threads, ours, *theirs, *(f"{t / ours:.2f}" for t in theirs)])
    header = ["Threads", "detect_onsets (s)", "librosa (s)", "madmom CNN (s)"]
    print_table([*header, "Speed over librosa", "Speed over madmom CNN"], rows)


def piano(args: Any) -> None:
    """The best warm time on two threads, with the estimate of the tuning. They take turns."""
    paths, n_runs = [music_file(args, "piano", 2)], {"piano": 6, "basic-pitch": 3}
    turns = [
        [fastest(run(task, paths * n, args.peers, 2)) for task, n in n_runs.items()]
        for _ in range(2)
    ]
    ours, theirs = np.min(turns, axis=0)
    header = ["transcribe_piano (s)", "basic-pitch (s)", "Speed over basic-pitch"]
    print_table(header, [[ours, theirs, f"{theirs / ours:.2f}"]])


def functions(args: Any) -> None:
    """Two minutes on two threads: the median of five warm runs."""

    def row(name: str, task: str) -> list[object]:
        def seconds(**options: Any) -> float:
            steps = run(task, [music_file(args, task, 2)] * 6, n_threads=2, **options)
            return float(np.median([step.seconds for step in steps[1:]]))

        idle, earlier = seconds(), seconds(checkout=args.earlier)
        with busy_processes(2):
            busy = seconds()
        return [name, idle, busy, f"{busy / idle:.1f}", earlier, f"{earlier / idle:.2f}"]

    header = ["Function", "Idle (s)", "Beside two busy processes (s)", "Slowdown"]
    print_table(
        [*header, "With torch (s)", "Speed over that"], map(row, FUNCTIONS, FUNCTIONS.values())
    )


def stream(args: Any) -> None:
    """Ten seconds in blocks of 512, with every time as a share of those."""
    paths = [music_file(args, "onsets", 1 / 6)] * 3
    ours, earlier = (
        min(step.result[0] for step in run("stream", paths, n_threads=2, **options)) / 10
        for options in ({}, {"checkout": args.earlier})
    )
    with busy_processes(4):
        busy = max(step.seconds for step in run("stream", paths, n_threads=2)[1:]) / 10
    header = ["Processor time", "With torch", "Share of that", "Time beside four busy processes"]
    print_table(header, [[ours, earlier, f"{ours / earlier:.2f}", busy]])


def command(args: Any) -> None:
    """From start to exit, the best of five turns."""
    main = "from sklearn_onset.cli.app import main; main({!r})".format
    scripts = {
        "import sklearn.pipeline": "import sklearn.pipeline",
        "detect, on 10 s": main(["detect", str(music_file(args, "onsets", 1 / 6))]),
        "--help": main(["--help"]),
    }

    def measure(script: str) -> tuple[float, float]:
        start, call = time.perf_counter(), [sys.executable, "-c", f"{_REPORT_MEMORY}\n{script}"]
        status = subprocess.run(call, capture_output=True, text=True, check=True).stderr
        return time.perf_counter() - start, 1024e-6 * int(status.split("VmHWM:")[1].split()[0])

    best = np.min([list(map(measure, scripts.values())) for _ in range(5)], axis=0)
    rows = zip(scripts, best, strict=True)
    print_table(
        ["Command", "Seconds", "Over the import", "Memory (MB)"],
        ([name, s, f"{s / best[0, 0]:.2f}", round(memory)] for name, (s, memory) in rows),
    )


def export(args: Any) -> None:
    """A small search of the default TCN over two architectures, with the exporter's import."""
    X, y = so.make_music(4, duration=10, random_state=0)
    features = so.FilterbankTransformer(flux=False).transform(X)
    grid = {"n_channels": [32, 64], "learning_rate": [0.004, 0.008]}
    original, spent = NetworkEstimator._graphs, []

    def timed(self: NetworkEstimator) -> Any:
        start, graphs = time.perf_counter(), original(self)
        spent.append(time.perf_counter() - start)
        return graphs

    start = time.perf_counter()
    with mock.patch.object(NetworkEstimator, "_graphs", timed):
        GridSearchCV(so.TCNOnsetClassifier(random_state=0), grid, cv=2).fit(features, y)
    total = time.perf_counter() - start
    print_table(["Search (s)", "Graphs (s)", "Share"], [[total, sum(spent), sum(spent) / total]])


def main() -> None:
    tables = {table.__name__: table for table in (peers, piano, functions, stream, command, export)}
    parser = make_speed_parser(__doc__)
    parser.add_argument("earlier", type=Path, help="a checkout of 59876f8, which predicts on torch")
    parser.add_argument("--only", nargs="+", choices=tables, help="the tables to measure")
    args = parser.parse_args()
    for name in args.only or tables:
        tables[name](args)


if __name__ == "__main__":
    main()
