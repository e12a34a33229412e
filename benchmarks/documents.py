"""`tag` on documents: the speed of each reader and each output format, and the memory."""

import tempfile
from collections import deque
from collections.abc import Callable, Sequence
from functools import partial
from html import escape
from pathlib import Path
from statistics import median
from typing import Any

import common
from common import print_table, run_spacy, seconds_of

from spacy_fstag.cli.tagging.job import Job
from spacy_fstag.pipeline.streaming.outputs.formats import OUTPUT_FORMATS


def _paragraphs(texts: Sequence[str], element: str) -> str:
    """With an inline element in every paragraph."""
    parts = (escape(text).partition(" ") for text in texts)
    return "".join(f"<p><{element}>{first}</{element}> {rest}</p>\n" for first, _, rest in parts)


_WRITERS: dict[str, Callable[[Sequence[str]], str]] = {
    "text": "\n\n".join,
    "xml": lambda texts: f"<TEI><text><body>\n{_paragraphs(texts, 'hi')}</body></text></TEI>",
    "html": lambda texts: f"<!doctype html><body>\n{_paragraphs(texts, 'i')}</body>",
    "markdown": lambda texts: "\n\n".join("*" + text.replace(" ", "* ", 1) for text in texts),
}


def _seconds(job: Job, path: Path) -> float:
    parts = job.run(job.load(), {path: Path(path.name)}, None, print)
    return seconds_of(partial(deque, parts, 0))


def speed(options: Any) -> None:
    texts = common.paragraphs_in(options.text)
    words = sum(len(text.split()) for text in texts)
    pairs = [("text", name) for name in OUTPUT_FORMATS]
    pairs += [(name, "conllu") for name in _WRITERS if name != "text"] + [("xml", "vrt")]
    with tempfile.TemporaryDirectory() as folder:
        for name, write in _WRITERS.items():
            Path(folder, name).write_text(write(texts), "utf-8")
        rounds = [
            [_seconds(Job(options.model, None, None, *x), Path(folder, x[0])) for x in pairs]
            for _ in range(options.repeats)
        ]
    seconds = [median(each) for each in zip(*rounds, strict=True)]
    rows = [
        [*pair, int(round(words / each, -3)), seconds[0] / each]
        for pair, each in zip(pairs, seconds, strict=True)
    ]
    print_table(["input", "output", "words a second", "of the first"], rows, "Speed")


def memory(options: Any) -> None:
    texts, rows = common.paragraphs_in(options.text), []
    with tempfile.TemporaryDirectory() as folder:
        for name, suffix in ("xml", "vrt"), ("html", "csv"), ("markdown", "parquet"):
            rows.append([name, suffix])
            for copies in 1, 10:
                (path := Path(folder, name)).write_text(_WRITERS[name](texts * copies), "utf-8")
                arguments = path, "--input-format", name, "-o", Path(folder, f"out.{suffix}")
                cost = run_spacy("fstag", "tag", options.model, *arguments, log=Path(folder, "log"))
                rows[-1].append(round(cost.peak_megabytes))
    print_table(["input", "output", "once", "ten times"], rows, "Peak MB")


def main() -> None:
    parser = common.argument_parser(__doc__, languages=False)
    parser.add_argument("--model", required=True)
    parser.add_argument("--text", type=Path, required=True, help="a paragraph on each line")
    parser.add_argument("--repeats", type=int, default=3)
    parser.set_defaults(languages=())
    common.run_parts(parser, [speed, memory])


if __name__ == "__main__":
    main()
