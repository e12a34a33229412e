"""What rules cost in the search, and the classic pass against vislcg3."""

import re
import shutil
import subprocess
import sys
from functools import partial
from pathlib import Path
from typing import Any

from common import (
    ROOT,
    Treebank,
    argument_parser,
    pipeline_speed,
    print_table,
    race,
    run_parts,
    seconds_of,
    train_config,
)

from spacy_fstag.formats.cg.cohort import Cohort
from spacy_fstag.formats.cg.streams import open_stream
from spacy_fstag.rules.pruning.stream import StreamPass
from spacy_fstag.rules.syntax.parser import read_grammar

ANALYSER = Path("/usr/share/apertium/apertium-isl-eng/isl-eng.automorf.bin")
RULES = 100
REPEATS = 15


def search(options: Any) -> None:
    """Tagging with 100 rules, taken evenly from assets/icelandic.cg3, and without."""
    treebank = Treebank(options.data, "is")
    grammar = read_grammar(ROOT / "assets" / "icelandic.cg3")
    chosen = {grammar.rules[i * len(grammar.rules) // RULES].line for i in range(RULES)}
    dropped = {rule.line for rule in grammar.rules} - chosen
    lines = enumerate(grammar.source.splitlines(keepends=True), 1)
    path = treebank.cache("100-rules.cg3")
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("".join(line for number, line in lines if number not in dropped), "utf-8")
    rows = []
    for config in "hmm2", "tagger":
        models = [
            train_config(config, treebank, overrides, reuse=options.reuse).path
            for overrides in ({}, {"paths.rules": path})
        ]
        sentences = treebank.sentences(options.split)
        rounds = {str(model): partial(pipeline_speed, model, sentences) for model in models}
        speeds = race(rounds, REPEATS).values()
        for name, plain, ruled in zip(["first pass", "warm"], *speeds, strict=True):
            rows.append([f"{config}.cfg, {name}", round(plain), round(ruled), ruled / plain])
    print_table(["tokens a second", "without rules", f"with {RULES}", "ratio"], rows)


def classic(options: Any) -> None:
    """Apertium's Icelandic grammar over the treebank's text, as its analyser reads it."""
    if not (ANALYSER.exists() and shutil.which("vislcg3") and shutil.which("lt-proc")):
        raise SystemExit("this needs Debian's cg3, lttoolbox and apertium-isl-eng")
    treebank = Treebank(options.data, "is")
    grammar, stream, ours, theirs = map(treebank.cache, ["rules.rlx", "stream", "ours", "theirs"])
    grammar.parent.mkdir(parents=True, exist_ok=True)
    source = (options.data / "is" / "apertium-isl.rlx").read_text("utf-8")
    grammar.write_text(re.sub(r"(?m)^\s*(MAP|ADD|SUBSTITUTE)\b[^;]*;", "", source), "utf-8")
    sentences = (s for split in ("train", "dev", "test") for s in treebank.sentences(split))
    text = re.sub(r"[][\\/^$<>@{}*#+~|]", " ", "\n".join(" ".join(s.words) for s in sentences))
    stream.write_bytes(
        run("cg-conv", "-a", data=run("lt-proc", "-w", ANALYSER, data=text.encode()))
    )

    def in_process() -> None:
        stream_format, items = open_stream(stream)
        texts = StreamPass(read_grammar(grammar), stream_format, "stream").run(items)
        ours.write_text("".join(texts), "utf-8")

    command = sys.executable, "-m", "spacy", "fstag", "rules", "apply", "--rules", grammar
    ways = {
        "vislcg3": partial(run, "vislcg3", "-g", grammar, "-I", stream, "-O", theirs),
        "the classic pass, in a running process": in_process,
        "`spacy fstag rules apply`, start-up included": partial(run, *command, stream, "-o", ours),
    }
    rows = [[name, min(seconds_of(way) for _ in range(3))] for name, way in ways.items()]
    before, expected, found = map(readings_in, (stream, theirs, ours))
    title = (
        f"{len(read_grammar(grammar).rules)} rules, {len(before):,} words, "
        f"{sum(map(len, before)) - sum(map(len, expected)):,} readings removed, "
        f"{sum(a != b for a, b in zip(expected, found, strict=True))} words differ"
    )
    print_table(["from grammar and stream files to a file", "seconds"], rows, title)


def run(*command: object, data: bytes = b"") -> bytes:
    return subprocess.run(
        list(map(str, command)), input=data, capture_output=True, check=True
    ).stdout


def readings_in(path: Path) -> list[list[tuple[str, list[str]]]]:
    stream_format, items = open_stream(path)
    cohorts = (item for item in items if isinstance(item, Cohort))
    return [
        sorted(stream_format.subreadings(r, False)[0] for r in cohort.readings)
        for cohort in cohorts
    ]


if __name__ == "__main__":
    run_parts(argument_parser(__doc__), [search, classic])
