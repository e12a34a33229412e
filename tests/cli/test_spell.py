"""`spacy fstag spell`."""

import bz2
import codecs
import gzip
import json
import lzma
import os
import subprocess
import sys

import pytest
from spelling_support import shared_nlp
from support import SAMPLE_DEV
from typer.testing import CliRunner

from spacy_fstag.cli import app
from spacy_fstag.pipeline import loading
from spacy_fstag.spelling.pipe import blocks as streaming

TEXT = "The café huose sat.\r\n\r\n  We xat in Leden qzqzqz, `huose`.\r\nteh"


@pytest.fixture
def spell(monkeypatch, tmp_path):
    # Loading a pipeline takes longer than any of these tests.
    monkeypatch.setattr(loading, "load_pipeline", lambda model, code: shared_nlp())
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.txt").write_bytes(TEXT.encode())

    def run(*arguments, stdin=None, status=0):
        done = CliRunner().invoke(app, ["spell", "model", *map(str, arguments)], input=stdin)
        assert done.exit_code == status, done.output + repr(done.exception)
        return done.stdout_bytes.decode() if status != 1 else done.output

    return run


@pytest.fixture(scope="module")
def command(tmp_path_factory):
    """For tests that need real standard streams."""
    folder = tmp_path_factory.mktemp("speller")
    shared_nlp().to_disk(folder)
    return [sys.executable, "-m", "spacy", "fstag", "spell", folder]


def test_lines_give_file_line_and_column(spell):
    lines = [line.split(",")[0] for line in spell("in.txt").splitlines()]
    assert lines[:2] == ["in.txt:1:10: huose -> house", "in.txt:3:6: xat -> sat"]
    assert lines[2].startswith("in.txt:3:13: Leden (name)")
    assert lines[3:] == ["in.txt:3:19: qzqzqz", "in.txt:4:1: teh -> the"]


def test_json_from_standard_input(spell):
    record = json.loads(spell("-f", "json", "--spacing", stdin="\nthe tea cher sat\n"))
    assert record == {
        "file": "-",
        "line": 2,
        "column": 5,
        "text": "tea cher",
        "kind": "split",
        "suggestions": [["teacher", pytest.approx(1, abs=0.01)]],
    }


def test_corrected_text_may_replace_its_file(spell, tmp_path):
    spell("in.txt", "-f", "corrected", "-o", "in.txt")
    expected = "The café house sat.\r\n\r\n  We sat in Leden qzqzqz, `huose`.\r\nthe"
    assert (tmp_path / "in.txt").read_bytes() == expected.encode()


@pytest.mark.parametrize(
    ("name", "packing", "mark", "encoding"),
    [
        ("a.txt.gz", gzip, codecs.BOM_UTF8, "utf-8"),
        ("packed", bz2, codecs.BOM_UTF16_BE, "utf-16-be"),
        ("a.xz", lzma, b"", "cp1252"),
        ("a.txt", None, codecs.BOM_UTF16_LE, "utf-16-le"),
    ],
)
def test_a_file_stays_as_it_was_saved(spell, tmp_path, name, packing, mark, encoding):
    pack, unpack = (packing.compress, packing.decompress) if packing else (bytes, bytes)
    text = "The café {} sat.\r\nThe cat\rsat.\n"
    (tmp_path / name).write_bytes(pack(mark + text.format("huose").encode(encoding)))
    options = "-f", "corrected", "--encoding", "cp1252", "-o"
    spell(name, *options, "other.gz")
    spell(name, *options, name)
    expected = mark + text.format("house").encode(encoding)
    assert unpack((tmp_path / name).read_bytes()) == expected
    assert gzip.decompress((tmp_path / "other.gz").read_bytes()) == expected


def test_saving_corrected_text_lists_the_changes(spell, tmp_path):
    (tmp_path / "a.txt").write_bytes("Teh cafe sat. §\nqzqzqz huose".encode("cp1251"))
    arguments = "spell model a.txt -f corrected --encoding cp1251 -o b.txt"
    assert CliRunner().invoke(app, arguments.split()).output.splitlines() == [
        "a.txt:1:1: Teh -> The",
        "a.txt:2:8: huose -> house",
        "b.txt: 2 changes",
    ]


def test_a_report_never_replaces_the_file_on_standard_input(command, tmp_path):
    path = tmp_path / "a.txt"
    path.write_text("the cat sat")
    with path.open() as stream:
        done = subprocess.run([*command, "-o", path], stdin=stream, capture_output=True)
    assert (done.returncode, path.read_text()) == (1, "the cat sat")
    assert b"is an input" in done.stderr


def test_a_write_protected_file_is_not_corrected(spell, tmp_path):
    (tmp_path / "in.txt").chmod(0o444)
    message = spell("in.txt", "-f", "corrected", "-o", "in.txt", status=1)
    assert "write-protected" in message and "->" not in message
    assert (tmp_path / "in.txt").read_bytes() == TEXT.encode()


def test_strict_keeps_its_status_on_a_closed_pipe(command):
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as closed:
        done = subprocess.run([*command, "--strict"], input=b"huose", stdout=closed, stderr=closed)
    assert done.returncode == 3


def test_a_correction_that_the_encoding_lacks_is_left_out(spell, tmp_path):
    (tmp_path / "a.txt").write_bytes("Teh cafe sat. §".encode("cp1251"))
    spell("a.txt", "-f", "corrected", "--encoding", "cp1251", "-o", "a.txt")
    assert (tmp_path / "a.txt").read_text("cp1251") == "The cafe sat. §"


def test_personal_words_and_the_threshold(spell, tmp_path):
    (tmp_path / "one").write_text("huose\n")
    (tmp_path / "two").write_text("Zorbix\n")
    lines = spell("--words", "one", "--words", "two", stdin="the huose sat in zobrix")
    assert lines == "-:1:18: zobrix -> Zorbix\n"
    assert spell("--rewrite-threshold", 1, stdin="huose").startswith("-:1:1: huose (unknown) ->")
    assert "is an input" in spell("--words", "one", "-f", "corrected", "-o", "one", status=1)


def test_a_contraction_is_reported_whole(spell, tmp_path):
    (tmp_path / "words").write_text("would've\n")
    lines = spell("--words", "words", stdin="we (wouldve) sat")
    assert lines == "-:1:5: wouldve (contraction) -> would've\n"


def test_a_long_file_gives_what_the_pipeline_gives(spell, monkeypatch):
    monkeypatch.setattr(streaming, "_BLOCK_SIZE", 5000)
    text = "Our xat\nxat there. " + "A cat sat. " * 11
    text = f"{text}\n\n```\nteh\n\nhuose\n```\n\n" * 100
    assert spell("-f", "corrected", stdin=text) == shared_nlp()(text)._.corrected
    assert spell(stdin=text).splitlines()[-1].startswith(f"-:{9 * 99 + 2}:1: xat -> sat")


def test_a_huge_token_is_cut_short_in_the_report(spell):
    assert spell(stdin="x" * 100_000) == f"-:1:1: {'x' * 100}...\n"


def test_strict_sets_the_status(spell):
    assert spell("--strict", stdin="the cat sat") == spell("--strict", stdin="") == ""
    assert "huose" in spell("--strict", stdin="the huose", status=3)


def test_bad_text_leaves_the_output_as_it_was(spell, tmp_path):
    (tmp_path / "bad.txt").write_bytes(b"teh\ncaf\xe9\n")
    message = spell("bad.txt", "-f", "corrected", "-o", "in.txt", status=1)
    assert "bad.txt, line 2: byte 0xE9 is not UTF-8" in message
    assert (tmp_path / "in.txt").read_bytes() == TEXT.encode()


def test_evaluation(spell, tmp_path):
    errors = [{"i": 1, "correct": "house"}, {"i": 3, "correct": "there"}]
    record = {"words": ["the", "huose", "sat", "their", "qzqzq"], "errors": errors}
    (tmp_path / "typos.jsonl").write_text(json.dumps(record))
    report = json.loads(spell("typos.jsonl", "--evaluate", "-f", "json"))
    assert (report["detection"]["precision"], report["detection"]["recall"]) == (0.5, 0.5)
    assert [part["rank_1"] for part in report["suggestions"].values()] == [0.5, 1.0]
    assert report["rewrites"] == {"non_words_mended": 1.0, "of_right_words_per_1000": 0.0}
    assert report["words_per_second"] > 0
    text = spell("typos.jsonl", "--evaluate")
    assert "precision 50.0 of 2 marked" in text and "100.0% of 1 non-words" in text
    assert "Scored on 5 tokens, of which 2 are errors" in text
    generated = json.loads(spell(SAMPLE_DEV, "--generate", 0.05, "-f", "json"))
    assert generated["detection"]["errors"] == round(0.05 * generated["tokens"])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["missing.txt"], "missing.txt: cannot be read"),
        (["in.txt", "--ranking", "best"], "ranking must be one of"),
        (["in.txt", "--component", "other"], "name one of fst_speller"),
        (["in.txt", "-o", "in.txt"], "is an input"),
        (["in.txt", "in.txt", "-f", "corrected"], "one file at a time"),
        ([SAMPLE_DEV, "--evaluate"], "mark no errors"),
        ([SAMPLE_DEV, "--evaluate", "--strict"], "leave out"),
        ([SAMPLE_DEV, "--generate", "nan"], "between 0 and 1"),
    ],
)
def test_mistakes_are_named(spell, arguments, message):
    assert message in spell(*arguments, status=1)
