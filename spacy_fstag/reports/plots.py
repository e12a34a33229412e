"""A report's plots, as inline SVG that takes its colours from the page."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from .measures import GROUPS, Report

_WIDTH, _HEIGHT = 460, 290
_LEFT, _RIGHT, _TOP, _BOTTOM = 58, _WIDTH - 16, 14, _HEIGHT - 46


@dataclass(frozen=True)
class _Axis:
    """Per cent, from `low` to 100, between two coordinates."""

    low: float
    step: float
    start: float
    end: float

    @classmethod
    def holding(cls, least: float, start: float, end: float) -> "_Axis":
        step = next(step for step in (0.2, 0.5, 1, 2, 5, 10, 20) if 100 - least <= 6 * step)
        return cls(100 - step * max(math.ceil((100 - least) / step), 1), step, start, end)

    @property
    def ticks(self) -> list[float]:
        return [self.low + i * self.step for i in range(round((100 - self.low) / self.step) + 1)]

    def __call__(self, value: float) -> float:
        return round(
            self.start + (value - self.low) / (100 - self.low) * (self.end - self.start), 1
        )


def accuracy_plot(report: Report) -> str:
    """For seen, unseen and all words: right, wrongly chosen, and not among the candidates."""
    x = _Axis(0, 20, _LEFT + 10, _RIGHT)
    marks = []
    for row, group in enumerate(group for group in GROUPS if report["tokens"][group]):
        top = 36 + 40 * row
        right, recall = 100 * report["accuracy"][group], 100 * report["lattice"]["recall"][group]
        for kind, share in ("missing", 100), ("offered", recall), ("right", right):
            marks.append(_box(kind, x(0), top, x(share) - x(0), 28))
        marks.append(_text(x(0) - 8, top + 19, group, "end"))
        marks.append(_text(x(0) + 8, top + 19, f"{right:.2f}%", "start", "inverse"))
    legend = {"right": "right", "offered": "wrongly chosen", "missing": "not a candidate"}
    for left, (kind, name) in zip((x(0), x(18), x(54)), legend.items(), strict=True):
        marks += [_box(kind, left, 9, 12, 12), _text(left + 17, 20, name, "start")]
    marks += [_text(x(tick), 164, f"{tick:g}") for tick in x.ticks]
    return _svg("Accuracy and lattice recall", marks, 176)


def coverage_plot(report: Report) -> str:
    curve = report["confidence"]["coverage"]
    points = [(100 * point["coverage"], 100 * point["accuracy"]) for point in curve]
    x = _Axis(0, 20, _LEFT, _RIGHT)
    y = _Axis.holding(min(accuracy for _, accuracy in points), _BOTTOM, _TOP)
    marks = _frame(x, y, "surest tokens, %", "accuracy, %")
    marks.append(_line("curve", [(x(share), y(accuracy)) for share, accuracy in points]))
    for share, accuracy in points[9::10]:
        marks.append(_dot(x(share), y(accuracy), 3, f"{accuracy:.2f}% on the surest {share:.0f}%"))
    return _svg("Accuracy against coverage", marks)


def reliability_plot(report: Report) -> str:
    x, y = _Axis(0, 20, _LEFT, _RIGHT), _Axis(0, 20, _BOTTOM, _TOP)
    marks = _frame(x, y, "confidence, % (larger dots hold more tokens)", "accuracy, %")
    marks.append(_line("ideal", [(x(0), y(0)), (x(100), y(100))]))
    marks.append(_line("ideal", [(x(2), y(90)), (x(10), y(90))]))
    marks.append(_text(x(12), y(90) + 4, "perfect calibration", "start"))
    for part in report["confidence"]["reliability"]:
        sure, right = 100 * part["confidence"], 100 * part["accuracy"]
        radius = 2 + 9 * math.sqrt(part["tokens"] / report["tokens"]["overall"])
        hint = f"{part['tokens']:,} tokens: {sure:.1f}% sure, {right:.1f}% right"
        marks.append(_dot(x(sure), y(right), radius, hint))
    return _svg("Accuracy against confidence", marks)


def _frame(x: _Axis, y: _Axis, x_name: str, y_name: str) -> list[str]:
    marks = [_text(x(tick), _BOTTOM + 18, f"{tick:g}") for tick in x.ticks]
    for tick in y.ticks:
        marks.append(_line("grid", [(_LEFT, y(tick)), (_RIGHT, y(tick))]))
        marks.append(_text(_LEFT - 8, y(tick) + 4, f"{tick:g}", "end"))
    marks.append(_text((_LEFT + _RIGHT) / 2, _HEIGHT - 7, x_name))
    return [*marks, f'<g transform="rotate(-90)">{_text(-(_TOP + _BOTTOM) / 2, 14, y_name)}</g>']


def _svg(name: str, marks: list[str], height: int = _HEIGHT) -> str:
    opening = f'<svg viewBox="0 0 {_WIDTH} {height}" role="img" aria-label="{name}">'
    return "".join([opening, *marks, "</svg>"])


def _text(x: float, y: float, text: str, anchor: str = "middle", kind: str = "label") -> str:
    return f'<text class="{kind}" x="{x:g}" y="{y:g}" text-anchor="{anchor}">{text}</text>'


def _box(kind: str, x: float, y: float, width: float, height: float) -> str:
    return f'<rect class="{kind}" x="{x:g}" y="{y:g}" width="{width:g}" height="{height:g}"/>'


def _line(kind: str, points: Sequence[tuple[float, float]]) -> str:
    return f'<polyline class="{kind}" points="{" ".join(f"{x:g},{y:g}" for x, y in points)}"/>'


def _dot(x: float, y: float, radius: float, hint: str) -> str:
    return f'<circle cx="{x:g}" cy="{y:g}" r="{radius:.1f}"><title>{hint}</title></circle>'
