"""A model that calls the user's own function works with every command."""

import pytest
from commands import invoke_fstag
from support import ROOT, SAMPLE_DEV, SAMPLE_TRAIN, run_spacy

CODE = """
import spacy

@spacy.registry.misc("tests.OwnPlurals.v1")
def make_analyser():
    return lambda word: [(word[:-1], ["N", "Pl"])] if word.endswith("s") else []
"""
BLOCK = '\n[components.fst_tagger.analyser]\n@misc = "tests.OwnPlurals.v1"\n'


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("code")
    (folder / "own.py").write_text(CODE)
    (folder / "own.cfg").write_text((ROOT / "configs" / "hmm2.cfg").read_text() + BLOCK)
    (folder / "own.cg3").write_text("REMOVE (VB) IF (-1 (DT)) ;")
    for name in "a.txt", "b.txt":
        (folder / name).write_text("The blicks sleep.")
    paths = "--paths.train", SAMPLE_TRAIN, "--paths.dev", SAMPLE_DEV
    run_spacy("train", "own.cfg", *paths, "-o", ".", "--code", "own.py", cwd=folder)
    return folder


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["tag", "model-best", "a.txt"], "NNS"),
        (["evaluate", "model-best", SAMPLE_DEV], "unseen"),
        (["crossvalidate", "own.cfg", SAMPLE_TRAIN, "-k", 2], "unseen"),
        (["explain", "model-best", "The blicks"], "NNS"),
        (["export", "model-best", "fst"], "ngrams.att"),
        (["rules", "check", "model-best", "own.cg3", SAMPLE_DEV], "fired"),
        (["analyse", "model-best", "blicks"], "N Pl"),
    ],
)
def test_commands_take_code(arguments, expected, folder, monkeypatch):
    monkeypatch.chdir(folder)
    done = invoke_fstag(*arguments, "--code", "own.py")
    assert done.exit_code == 0 and expected in done.output, done.output


def test_workers_import_it_too(folder):
    options = "--output-dir", "tagged", "--jobs", 2, "--code", "own.py"
    run_spacy("fstag", "tag", "model-best", "a.txt", "b.txt", *options, cwd=folder)
    assert "NNS" in (folder / "tagged" / "b.conllu").read_text()


def test_without_it_the_error_says_so(folder):
    done = run_spacy("fstag", "tag", "model-best", "a.txt", cwd=folder, check=False)
    assert done.returncode == 1
    assert "--code" in done.stderr and "OwnPlurals" in done.stderr
    assert "Traceback" not in done.stderr


def test_a_broken_file_is_named(folder):
    (folder / "broken.py").write_text("x = (")
    done = invoke_fstag("explain", folder / "model-best", "a", "--code", folder / "broken.py")
    assert done.exit_code == 1 and "broken.py: cannot be imported: SyntaxError" in done.output
