"""The classic pass leaves the readings that vislcg3 leaves."""

import gzip
import re
import shutil
import subprocess
from pathlib import Path
from random import Random

import pytest
from random_grammars import FEATURES, random_grammar, random_stream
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
        (item.word, sorted(stream_format.subreadings(reading, False) for reading in item.readings))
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


@pytest.mark.parametrize("feature", FEATURES)
def test_random_grammars_with_what_only_prunes(feature, tmp_path):
    grammar, changes = tmp_path / "rules.cg3", 0
    for seed in range(4):
        random = Random(seed)
        text = random_stream(random, 100, [feature])
        grammar.write_text(random_grammar(random, 6, [feature]))
        theirs = cohorts_of(run("vislcg3", "-g", grammar, text=text), tmp_path)
        assert not read_grammar(grammar, skip_unsupported=True).skipped
        assert ours(grammar, text, tmp_path) == theirs
        changes += theirs != cohorts_of(text, tmp_path)
    assert changes


def test_a_repeated_reading_is_written_once(tmp_path):
    grammar, text = tmp_path / "rules.cg3", '"<a>"\n\t"a" x y\n\t"a" z\n\t"a" y x\n\t"a" z\n' * 2
    grammar.write_text("REMOVE (z) IF (1 (z)) ;\n")
    theirs = cohorts_of(run("vislcg3", "-g", grammar, text=text), tmp_path)
    assert [len(readings) for _, readings in theirs] == [1, 2]
    assert ours(grammar, text, tmp_path) == theirs


def test_spanning_tests_cross_batches(tmp_path, monkeypatch):
    monkeypatch.setattr("spacy_fstag.rules.pruning.stream._BATCH", 30)
    grammar, text = tmp_path / "rules.cg3", random_stream(Random(0), 400)
    grammar.write_text(
        'DELIMITERS = "<.>" ; REMOVE (n) IF (*1CW (v f)) ; REMOVE (a) IF (NOT *-1C< (p m)) ;'
    )
    theirs = cohorts_of(run("vislcg3", "-g", grammar, text=text), tmp_path)
    assert ours(grammar, text, tmp_path) == theirs


@pytest.mark.parametrize(
    "source",
    [
        "REMOVE (x) (*1O (y) LINK NOT *-1 (x)) ;",
        "REMOVE (x) (*1O (y) LINK NOT *-1 (q) LINK 0 (*)) ;",
        "SET A = (x) OR (z) ; REMOVE &&A ;",
        "LIST A = x q ; SET B = A - (z) ; REMOVE &&B ;",
        "LIST A = x y ; REMOVE $$1:A (1 $$2:A) (NOT 1 $$1:A) ;",
        "SET A = (x) ; REMOVE A ; SET A = (y) ; REMOVE A ;",
        "LIST A = x ; UNDEF-SETS = A ; LIST A = y ; REMOVE A ;",
        'LIST _S_DELIMITERS_ = "<a>" ; REMOVE (x) (1 (*)) ; REMOVE (z) ;',
        "REMOVE SUB:0:note (y) (NOT1 (q) LINK0 (*)) ;\nSECTION a : SUB:1 ; REMOVE (x) ;",
        "STRICT-TAGS += x y ; OPTIONS += no-inline-sets ; ANCHOR a ; REMOVE x ;",
        '"<b>" "<a>" REMOVE (x) ;\n"<b>"\nREMOVE (y) ;\n"a" REMOVE (z) ;',
        "REMOVE (x) (0 (VAR:on)) ; REMOVE (y) (0 (VAR:year=1764)) ; REMOVE (z) (0 (VAR:off)) ;",
        'REMOVE (x) (0 ("<e\u0301>")) ; REMOVE (y) (0 ("<É>"i)) ;',
    ],
)
def test_corners_of_the_language(source, tmp_path):
    words = "".join(f'"<{word}>"\n\t"a" x\n\t"a" y\n\t"a" z\n' for word in "abé")
    grammar, text = tmp_path / "rules.cg3", "<STREAMCMD:SETVAR:on,year=1764>\n" + words
    grammar.write_text(source + "\n", "utf-8")
    theirs = cohorts_of(run("vislcg3", "-g", grammar, text=text), tmp_path)
    assert not read_grammar(grammar, skip_unsupported=True).skipped
    assert ours(grammar, text, tmp_path) == theirs


@pytest.mark.parametrize("path", sorted((ICELANDIC.parent / "grammars").glob("*")) or [None])
def test_real_grammars_load_with_all_their_pruning_rules(path):
    if path is None:
        pytest.skip("needs a folder of real grammars")
    written = re.sub(r"(?m)(^|\s)#.*", "", path.read_text("utf-8"))
    count = len(re.findall(r"(?m)(?:^|\s)(SELECT|REMOVE|IFF)[:\s]", written))
    assert len(read_grammar(path, skip_unsupported=True).rules) == count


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
