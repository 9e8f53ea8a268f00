"""Draws docs/images/speed.png from the tables of accuracy and of speed in docs/speed.md."""

from pathlib import Path

from matplotlib.figure import Figure

from benchmarks.cache import ROOT
from benchmarks.speed.peers import TASKS

# In points, where the names are crowded
_SHIFTS = {"SuperFlux": (-26, -3), "log flux": (22, -3), "madmom CNN": (0, 7)}


def column(page: str, heading: str) -> dict[str, float]:
    """The numbers of the table whose second column has this heading, by their row's name."""
    table = page[page.index(f"| Detector | {heading} |") :].partition("\n\n")[0]
    rows = (line.split("|") for line in table.splitlines()[2:])
    return {name.strip(): float(value.split()[0]) for _, name, value, *_ in rows}


def draw(points: dict[str, tuple[float, float]], path: Path) -> None:
    """Accuracy against speed."""
    figure = Figure((7.5, 4.2), layout="constrained")
    ax = figure.add_subplot(xscale="log", xlabel="Times faster than real time, on one core")
    for is_peer, label, look in ((False, "sklearn-onset", "oC0"), (True, "others", "sC1")):
        chosen = {name: xy for name, xy in points.items() if (name in TASKS) == is_peer}
        ax.plot(*zip(*chosen.values(), strict=True), look, markersize=8, label=label)
        for name, xy in chosen.items():
            shift = _SHIFTS.get(name, (0, -14 if is_peer else 7))
            ax.annotate(name, xy, shift, "data", "offset points", ha="center", size=8)
    ax.set(ylabel="F-measure at ±25 ms", xmargin=0.1, ymargin=0.1)
    ax.set_xticks(ticks := [30, 100, 300, 1000, 3000], ticks)
    ax.grid(color="0.92")
    ax.legend(loc="lower left")
    figure.savefig(path, dpi=100)


def main() -> None:
    page = (ROOT / "docs" / "speed.md").read_text("utf-8")
    scores, seconds = column(page, "F, ±25 ms"), column(page, "2 min (s)")
    points = {name: (120 / seconds[name], scores[name]) for name in scores}
    draw(points, ROOT / "docs" / "images" / "speed.png")


if __name__ == "__main__":
    main()
