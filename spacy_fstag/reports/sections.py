"""A report's measures as tables, the same for the terminal and the page."""

from collections.abc import Callable
from typing import Any

from .measures import GROUPS, Report
from .spans import span_tables
from .tables import Number, Table, WordInContext, count, decimal, percent

_COVERAGES = (0.5, 0.7, 0.8, 0.9, 0.95, 1.0)
_MAX_FEATURES = 20
_MAX_TAGS = 60
_SIGNIFICANCE = 0.05
_UNITS = {"Tokens": "tokens", "Sentences": "sentences"}
_UNITS |= dict.fromkeys(["NounChunks", "Entities", "Spans"], "spans")


def sources(report: Report) -> list[tuple[str, str]]:
    """What the report is about."""
    names = ("model", "config", "corpus", "mapping")
    named = [(name, report[name]) for name in names if report.get(name)]
    if "comparison" in report:
        named.append(("second model", report["comparison"]["model"]))
    scored = ["from raw text"] if "raw" in report else report.get("columns", ["spans"])
    return [*named, ("scored", " + ".join(scored))]


def tables(report: Report) -> list[Table]:
    if "raw" in report:
        return [raw_scores(report), *span_tables(report)]
    if "accuracy" not in report:
        return span_tables(report)
    found = [_accuracy(report), *span_tables(report)]
    if "comparison" in report:
        found += _comparisons(report["comparison"])
    if "crossvalidation" in report:
        found.append(_folds(report["crossvalidation"]))
    found += [_coverage(report["confidence"]), _features(report), _confusions(report)]
    found += [_lemma_errors(report), *(_tags(*each) for each in report["tags"].items())]
    return [table for table in found if table.rows]


def raw_scores(report: Report) -> Table:
    """A measure that only one of two models has is a dash for the other."""
    models = [report, *([report["comparison"]] if "comparison" in report else [])]
    counts = {name: size for each in models for name, size in each["counts"].items()}
    intervals = report.get("intervals", {})
    rows = []
    for name, size in counts.items():
        row = [name, *(percent(each["raw"].get(name)) for each in models)]
        if intervals:
            row.append(Number(" to ".join(percent(end, 1) for end in intervals.get(name, ()))))
        rows.append([*row, count(size), _UNITS.get(name.partition(":")[0], "words")])
    header = ["", "F1, %", "second model"][: len(models) + 1] + (["interval"] if intervals else [])
    note = "A word that is cut wrongly is wrong in every row below Words."
    return Table(
        "raw", "From raw text", [*header, "scored on", ""], rows, note if "Words" in counts else ""
    )


def _row(name: str, values: dict[str, Any], show: Callable[[Any], Number] = percent) -> list[str]:
    return [name, *(show(values[group]) for group in GROUPS)]


def _accuracy(report: Report) -> Table:
    rows = [_row("tokens", report["tokens"], count), _row("accuracy, %", report["accuracy"])]
    for name, shares in report["by_column"].items():
        if [name] != report["columns"]:
            rows.append(_row(f"{name}, %", shares))
        if (tokens := report["tokens_by_column"][name]) != report["tokens"]:
            rows.append(_row(f"  tokens that have a {name}", tokens, count))
    rows.append(_row("lattice recall, %", report["lattice"]["recall"]))
    rows.append(_row("candidates a token", report["lattice"]["candidates"], decimal))
    note = "Lattice recall: the right tag was among the candidates."
    return Table("accuracy", "Accuracy", ["", *GROUPS], rows, note)


def _comparisons(comparison: Report) -> list[Table]:
    """Two pipelines seldom share the conventions of every column, so each has its own table."""
    parts = dict(comparison["by_column"])
    if len(comparison["columns"]) > 1:
        parts[" + ".join(comparison["columns"])] = comparison
    return [_comparison(name, part) for name, part in parts.items()]


def _comparison(column: str, part: Report) -> Table:
    tests = part["mcnemar"]

    def row(name: str, key: str, show: Callable[[Any], Number]) -> list[str]:
        return _row(name, {group: tests[group][key] for group in GROUPS}, show)

    rows = [
        _row("tokens", part["tokens"], count),
        _row("first model, %", part["first"]),
        _row("second model, %", part["accuracy"]),
        row("only the first right", "only_first", count),
        row("only the second right", "only_second", count),
        row("McNemar's p", "p", lambda p: Number("<0.0001") if p < 1e-4 else decimal(p, 4)),
    ]
    overall = tests["overall"]
    better = "first" if overall["only_first"] > overall["only_second"] else "second"
    verdict = f"The {better} model is better"
    if overall["p"] >= _SIGNIFICANCE:
        verdict = "The difference is not significant"
    note = f"{verdict} at the {_SIGNIFICANCE:.0%} level."
    key = "comparison-" + column.replace(" + ", "-")
    return Table(key, f"Against the second model: {column}", ["", *GROUPS], rows, note)


def _folds(summary: Report) -> Table:
    folds = enumerate(summary["folds"], 1)
    rows = [[*_row(str(n), fold["accuracy"]), count(fold["tokens"])] for n, fold in folds]
    tokens = sum(fold["tokens"] for fold in summary["folds"])
    rows.append([*_row("mean", summary["mean"]), count(tokens)])
    rows.append([*_row("standard deviation", summary["standard_deviation"]), ""])
    return Table("folds", "Accuracy by fold, %", ["fold", *GROUPS, "tokens"], rows)


def _coverage(confidence: Report) -> Table:
    rows = [
        [percent(point["coverage"], 0), percent(point["accuracy"]), decimal(point["threshold"], 3)]
        for point in confidence["coverage"]
        if point["coverage"] in _COVERAGES
    ]
    header = ["surest tokens, %", "accuracy, %", "least confidence"]
    note = f"Expected calibration error: {percent(confidence['calibration_error'])} points."
    return Table("coverage", "Accuracy against coverage", header, rows, note)


def _features(report: Report) -> Table:
    features = [feature for feature in report["features"] if feature["errors"]][:_MAX_FEATURES]
    most = max((feature["errors"] for feature in features), default=1)
    rows = [
        [
            feature["feature"],
            count(feature["tokens"]),
            count(feature["errors"]).with_bar(feature["errors"] / most),
            percent(feature["errors"] / feature["tokens"]),
            count(feature["alone"]),
        ]
        for feature in features
    ]
    header = ["feature", "tokens", "errors", "error rate, %", "the only error"]
    note = "A feature is scored where the word class is right."
    return Table("features", "Errors by feature", header, rows, note)


def _confusions(report: Report) -> Table:
    pairs = report["confusions"]
    rows = [
        [
            pair["gold"],
            pair["predicted"],
            count(pair["errors"]).with_bar(pair["errors"] / pairs[0]["errors"]),
            percent(pair["share"], 1),
            count(pair["unseen"]),
            [
                WordInContext(each["before"], each["word"], each["after"])
                for each in pair["examples"]
            ],
        ]
        for pair in pairs
    ]
    header = ["gold", "predicted", "errors", "% of all", "unseen", "example"]
    return Table("confusions", "Commonest confusions", header, rows)


def _lemma_errors(report: Report) -> Table:
    rows = [
        [x["word"], x["gold"], x["predicted"], count(x["errors"]), count(x["mistagged"])]
        for x in report["lemma_errors"]
    ]
    header = ["word", "gold", "predicted", "errors", "with a wrong tag"]
    return Table("lemma-errors", "Commonest lemma errors", header, rows)


def _tags(column: str, scores: list[Report]) -> Table:
    rows = [
        [x["tag"], count(x["tokens"]), *(percent(x[key]) for key in ("precision", "recall", "f1"))]
        for x in scores[:_MAX_TAGS]
    ]
    header = [column, "tokens", "precision, %", "recall, %", "F1, %"]
    note = f"The {_MAX_TAGS} commonest of {len(scores):,}; --json has all."
    is_cut = len(rows) < len(scores)
    return Table(f"tags-{column}", f"Scores by {column}", header, rows, note if is_cut else "")
