"""A report as one HTML page that needs no other file and runs no script."""

from html import escape

from ..text.spans import describe_layer
from . import plots
from .measures import Report
from .sections import sources, tables
from .tables import Number, Table, TableCell, WordInContext, percent, printable

_PLOTS = {
    "accuracy": [plots.accuracy_plot],
    "coverage": [plots.coverage_plot, plots.reliability_plot],
}

_HEADLINES = "AllTags", "UPOS", "XPOS", "Words"

_STYLE = """
:root { color-scheme: light dark; --ink: #1c2430; --faint: #5b6675; --paper: #fff;
  --rule: #dde2e9; --main: #2563a8; --bar: #d5e5f7; --amber: #f0b24a; --red: #c2452f;
  --mark: #ffe9a8 }
@media (prefers-color-scheme: dark) { :root { --ink: #e4e8ee; --faint: #9aa5b4; --paper: #14181e;
  --rule: #323a46; --main: #6fabee; --bar: #223d5c; --red: #e0614b; --mark: #5e4b12 } }
body { font: 15px/1.45 system-ui, sans-serif; color: var(--ink); background: var(--paper);
  max-width: 1040px; margin: 2rem auto; padding: 0 1rem }
h1 { font-size: 1.7rem; margin: 0 0 .6rem }
h2 { font-size: 1.15rem; margin: 2.2rem 0 .6rem }
dl { display: grid; grid-template-columns: auto 1fr; gap: .1rem 1rem; margin: 0 }
dt, th, p { color: var(--faint); font-weight: normal }
dd { margin: 0; overflow-wrap: anywhere }
p { margin: .5rem 0 0; font-size: .9rem }
section > div { display: flex; flex-wrap: wrap; gap: 1.2rem 2.5rem; align-items: start }
.table { max-width: 100%; overflow-x: auto }
#coverage .table { width: 100% }
table { border-collapse: collapse }
th, td { padding: .3rem .7rem; text-align: left; vertical-align: top;
  border-bottom: 1px solid var(--rule) }
.number { text-align: right; font-variant-numeric: tabular-nums; white-space: nowrap }
.bar { min-width: 5rem;
  background: linear-gradient(to left, var(--bar) var(--share), transparent 0) 0 .3rem / 100% 1.4rem
  no-repeat }
.examples { min-width: 22rem; font-size: .9rem }
.examples div + div { margin-top: .25rem }
mark { background: var(--mark); color: inherit; padding: 0 .15em; border-radius: 3px }
svg { width: 480px; max-width: 100%; font-size: 13px }
polyline { fill: none }
circle, .right { fill: var(--main) }
.offered { fill: var(--amber) }
.missing { fill: var(--red) }
.label { fill: var(--faint) }
.inverse { fill: var(--paper); font-weight: 600 }
.grid { stroke: var(--rule) }
.ideal { stroke: var(--faint); stroke-dasharray: 4 4 }
.curve { stroke: var(--main); stroke-width: 2 }
"""


def to_html(report: Report) -> str:
    if "raw" in report:
        name = next(x for x in (*_HEADLINES, *report["raw"]) if x in report["raw"])
        title = f"{percent(report['raw'][name])}% {name} from raw text of {report['words']:,} words"
    elif "accuracy" not in report:
        layer, scores = next(iter(report["spans"].items()))
        title = f"{percent(scores['f1'])}% F1 on {scores['spans']:,} {describe_layer(layer)}"
    else:
        share, tokens = report["accuracy"]["overall"], report["tokens"]["overall"]
        title = f"{percent(share)}% of {tokens:,} tokens right"
    named = "".join(f"<dt>{name}</dt><dd>{_text(value)}</dd>" for name, value in sources(report))
    sections = "\n".join(_section(table, report) for table in tables(report))
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>Tagger evaluation: {_text(title)}</title>
<style>{_STYLE}</style>
</head>
<body>
<h1>{_text(title)}</h1>
<dl>{named}</dl>
{sections}
</body>
</html>
"""


def _section(table: Table, report: Report) -> str:
    header = "".join(
        f'<th class="number">{name}</th>' if numeric else f"<th>{name}</th>"
        for name, numeric in zip(table.header, table.numeric, strict=True)
    )
    rows = "\n".join(f"<tr>{''.join(map(_cell, row))}</tr>" for row in table.rows)
    note = f"<p>{escape(table.note)}</p>" if table.note else ""
    drawn = "".join(plot(report) for plot in _PLOTS.get(table.key, ()))
    return (
        f'<section id="{table.key}"><h2>{_text(table.title)}</h2><div><div class="table">'
        f"<table><tr>{header}</tr>\n{rows}</table>{note}</div>{drawn}</div></section>"
    )


def _cell(cell: TableCell) -> str:
    if isinstance(cell, Number) and cell.bar:
        return f'<td class="number bar" style="--share: {cell.bar:.1%}">{cell}</td>'
    if isinstance(cell, Number):
        return f'<td class="number">{escape(cell)}</td>'
    if isinstance(cell, str):
        # A bundle of features may break after each bar.
        return f"<td>{_text(cell).replace('|', '|<wbr>')}</td>"
    return f'<td class="examples">{"".join(map(_example, cell))}</td>'


def _example(example: WordInContext) -> str:
    before, after = (" ".join(map(_text, words)) for words in (example.before, example.after))
    return f'<div dir="auto">{before} <mark>{_text(example.word)}</mark> {after}</div>'


def _text(text: str) -> str:
    return escape(printable(text))
