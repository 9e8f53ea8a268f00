"""What the displays share."""

from typing import Any

from sklearn_onset.core.extras import require

HIT, MISS, FALSE_ALARM = "#009e73", "#0072b2", "#d55e00"  # told apart by the colour-blind too


def get_axes(ax: Any, size: tuple[float, float]) -> Any:
    """The given axes, or those of a new figure."""
    if ax is not None:
        return ax
    return require("matplotlib.pyplot", "plot").subplots(figsize=size, layout="constrained")[1]


def literal(text: object) -> str:
    """Text that matplotlib shows as it is, and never reads as a formula."""
    return "".join(c if c.isprintable() else "?" for c in str(text)).replace("$", r"\$")


def legend_above(ax: Any, *entries: Any) -> None:
    """A legend in one row, which hides nothing. ``entries`` may give its handles and labels."""
    place = {"loc": "lower right", "bbox_to_anchor": (1, 1), "borderpad": 0}
    if entries or ax.get_legend_handles_labels()[0]:
        ax.legend(*entries, ncols=5, frameon=False, **place)
