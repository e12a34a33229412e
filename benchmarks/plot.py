"""Scores from raw text by treebank, and speeds in a panel of their own: they are other runs."""

from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from statistics import mean
from typing import Any

_SHOWN = ("UPOS", "AllTags", "Lemmas")
_OURS, _OTHERS = "#2563a8", "#8a94a3"
_STYLES = [("o", _OURS), ("x", "#5b6675"), ("^", "#d9822b"), ("s", "#3f9b6d")]


def draw(
    scores: Mapping[str, Mapping[str, Sequence[float]]],
    measures: Sequence[str],
    speeds: Mapping[str, float],
    ours: Collection[str],
    path: Path,
) -> None:
    """`scores` is by system and treebank, and ours comes first."""
    import matplotlib

    matplotlib.use("Agg")
    from matplotlib import pyplot

    treebanks = list(next(iter(scores.values())))
    heights = [1.2 + 0.28 * len(treebanks), 0.8 + 0.25 * len(speeds)]
    figure = pyplot.figure(figsize=(11, sum(heights)), layout="constrained")
    upper, lower = figure.subfigures(2, height_ratios=heights)
    panels = upper.subplots(1, len(_SHOWN), sharey=True)
    for panel, measure in zip(panels, _SHOWN, strict=True):
        for (system, own), (marker, colour) in zip(scores.items(), _STYLES, strict=False):
            values = [own[name][measures.index(measure)] for name in treebanks]
            layer = 4 if colour == _OURS else 3
            points = [*values, mean(values)], [*treebanks, "mean"]
            panel.scatter(*points, 34, colour, marker, label=system, zorder=layer, alpha=0.9)
        _frame(panel, f"{measure}, F1")
    panels[0].invert_yaxis()
    upper.legend(*panels[0].get_legend_handles_labels(), loc="outside upper right", ncols=4)

    panel = lower.subplots()
    colours = [_OURS if name in ours else _OTHERS for name in speeds]
    bars = panel.barh(list(speeds), list(speeds.values()), color=colours, zorder=3)
    panel.bar_label(bars, [f"{rate:,.0f}" for rate in speeds.values()], padding=4)
    panel.margins(x=0.15)
    panel.xaxis.set_major_formatter("{x:,.0f}")
    panel.invert_yaxis()
    _frame(panel, "Words a second from English text, on one core")
    figure.savefig(path, dpi=110)


def _frame(panel: Any, title: str) -> None:
    panel.set_title(title, loc="left", fontweight="bold", fontsize=10)
    panel.grid(color="#e6e9ee")
    panel.spines[["top", "right"]].set_visible(False)
