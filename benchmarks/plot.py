"""Accuracy against speed, one panel a treebank."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

_NAMES = {"en": "English", "fi": "Finnish", "is": "Icelandic"}
_OURS, _OTHERS = "#2563a8", "#5b6675"


class Point(NamedTuple):
    name: str
    accuracy: float
    speed: float
    ours: bool


def draw(panels: Mapping[str, Sequence[Point]], path: Path) -> None:
    import matplotlib

    matplotlib.use("Agg")
    from matplotlib import pyplot, ticker

    pyplot.rcParams.update({"font.size": 10, "svg.hashsalt": "fixed"})
    figure, axes = pyplot.subplots(
        1, len(panels), figsize=(4 * len(panels), 3.7), squeeze=False, layout="constrained"
    )
    for panel, (language, points) in zip(axes[0], panels.items(), strict=True):
        panel.set(xscale="log", xlabel="tokens a second, one core")
        panel.set_title(_NAMES.get(language, language), loc="left", fontweight="bold")
        panel.xaxis.set_major_formatter(ticker.EngFormatter(sep=""))
        panel.grid(color="#e6e9ee")
        panel.spines[["top", "right"]].set_visible(False)
        panel.margins(0.17, 0.12)
        for point in points:
            colour = _OURS if point.ours else _OTHERS
            panel.scatter(point.speed, point.accuracy, 70 if point.ours else 35, colour, zorder=3)
            panel.annotate(
                point.name,
                (point.speed, point.accuracy),
                (-4, 11) if point.ours else (7, 4 if _has_one_just_below(point, points) else -3),
                textcoords="offset points",
                ha="center" if point.ours else "left",
                va="center",
                color=colour,
                fontweight="bold" if point.ours else "normal",
            )
    axes[0][0].set_ylabel("accuracy, %")
    figure.savefig(path, dpi=130, metadata={"Date": None} if path.suffix == ".svg" else None)


def _has_one_just_below(point: Point, points: Sequence[Point]) -> bool:
    accuracies = [other.accuracy for other in points]
    room = (max(accuracies) - min(accuracies)) / 15
    return any(0 < point.accuracy - accuracy < room for accuracy in accuracies)
