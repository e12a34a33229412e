"""The classic pass leaves the readings that vislcg3 leaves."""

import gzip
import re
import shutil
import subprocess
from pathlib import Path
from random import Random

import pytest
from random_grammars import random_grammar, random_stream
from rule_support import ROUNDS
from support import ROOT

from spacy_fstag.formats.cg.cohort import Cohort
from spacy_fstag.formats.cg.streams import open_stream
from spacy_fstag.rules.pruning.stream import StreamPass
from spacy_fstag.rules.syntax.parser import read_grammar

ICELANDIC = ROOT.parent / "shared" / "data" / "is"
ANALYSER = Path("/usr/share/apertium/apertium-isl-eng/isl-eng.automorf.bin")


pytestmark = pytest.mark.skipif(not shutil.which("vislcg3"), reason="vislcg3 is not installed")


def run(*command, text=""):
    return subprocess.run(command, input=text, capture_output=True, text=True, check=True).stdout


def cohorts_of(text, folder):
    (folder / "result").write_text(text)
    stream_format, items = open_stream(folder / "result")
    return [
        (item.word, sorted(stream_format.split(reading, False) for reading in item.readings))
        for item in items
        if isinstance(item, Cohort)
    ]


def ours(grammar, text, folder):
    (folder / "stream").write_text(text)
    stream_format, items = open_stream(folder / "stream")
    rules = read_grammar(grammar, skip_unsupported=True)
    return cohorts_of("".join(StreamPass(rules, stream_format, "stream").run(items)), folder)


@pytest.mark.parametrize("seed", range(40 * ROUNDS))
def test_random_grammars(seed, tmp_path):
    random = Random(seed)
    grammar, text = tmp_path / "rules.cg3", random_stream(random, 300)
    grammar.write_text(random_grammar(random, random.choice([1, 3, 8, 20])))
    theirs = cohorts_of(run("vislcg3", "-g", grammar, text=text), tmp_path)
    assert ours(grammar, text, tmp_path) == theirs


@pytest.mark.parametrize("commas", [0, 0.002, 0.05])
def test_windows_without_a_delimiter(commas, tmp_path):
    random, grammar = Random(1), tmp_path / "rules.cg3"
    grammar.write_text(
        'DELIMITERS = "<.>" ; SOFT-DELIMITERS = "<,>" ;\n'
        "REMOVE (n) IF (-1 (>>>)) ; REMOVE (v) IF (0 (<<<)) ;"
    )
    words = ("," if random.random() < commas else "w" for _ in range(2500))
    text = "".join(f'"<{word}>"\n\t"x" n\n\t"x" v\n\t"x" a\n' for word in words)
    theirs = cohorts_of(run("vislcg3", "-g", grammar, text=text), tmp_path)
    assert ours(grammar, text, tmp_path) == theirs


@pytest.mark.skipif(
    not (ICELANDIC.exists() and ANALYSER.exists() and shutil.which("lt-proc")),
    reason="needs Apertium's Icelandic grammar and analyser",
)
def test_a_real_grammar(tmp_path):
    with gzip.open(ICELANDIC / "dev.conllu.gz", "rt") as corpus:
        plain = "\n".join(re.findall("# text = (.*)", corpus.read()))
    analysed = run("lt-proc", "-w", ANALYSER, text=re.sub(r"[][\\/^$<>@{}*#+~|]", " ", plain))
    text = run("cg-conv", "-a", text=analysed)
    grammar = ICELANDIC / "apertium-isl.rlx"
    pruning = tmp_path / "pruning.rlx"
    pruning.write_text(re.sub(r"(?m)^\s*(MAP|ADD|SUBSTITUTE)\b[^;]*;", "", grammar.read_text()))
    theirs = cohorts_of(run("vislcg3", "-g", pruning, text=text), tmp_path)
    assert theirs != cohorts_of(text, tmp_path)
    assert ours(grammar, text, tmp_path) == theirs
    left = [len(readings) for _, readings in ours(grammar, analysed, tmp_path)]
    assert left == [len(readings) for _, readings in theirs]
