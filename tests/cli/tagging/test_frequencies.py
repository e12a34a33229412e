"""`frequencies`: the same list from every kind of tagged file, and from raw text."""

import importlib.util
from pathlib import Path

import pytest
from commands import invoke_fstag
from support import ASSETS

SUFFIXES = ["conllu", "vrt", "csv", "tsv", "jsonl", "spacy"]
SUFFIXES += ["parquet"] * bool(importlib.util.find_spec("pyarrow"))


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def listed(*arguments):
    done = invoke_fstag("frequencies", *arguments)
    assert done.exit_code == 0, done.stderr
    return [line.split("\t") for line in done.stdout.splitlines()]


def test_counts_shares_and_documents():
    Path("a.txt").write_text("The/DT cat/NN saw/VBD the/DT cat/NN ./.\n")
    Path("b.txt").write_text("The/DT =1+1/NN ran/VBD ./.\n")
    assert listed("a.txt", "b.txt", "--ignore-case", "--min-count", 2) == [
        ["word", "count", "per_million", "documents"],
        *(["the", "3", "300000.00", "2"], [".", "2", "200000.00", "2"]),
        ["cat", "2", "200000.00", "1"],
    ]
    assert ["b.txt", "'=1+1", "1", "250000.00", "1"] in listed("a.txt", "b.txt", "--by", "file")


@pytest.mark.parametrize("model", ["spans_model", "french_model"])
def test_every_tagged_format_gives_the_list_of_the_raw_text(request, model):
    folder, units = request.getfixturevalue(model), ["words", "lemma-classes"]
    units += ["noun-chunks", "entities"] * (model == "spans_model")
    text = "Anna Berg met Anna Berg's mayor in Cape Town.\\n\\nIl va au marché + du pain."
    Path("a.jsonl").write_text(
        f'{{"text": "{text}", "date": "1"}}\n{{"text": "Anna Berg"}}', "utf-8"
    )
    raw = "a.jsonl", ASSETS / "tei"
    for suffix in SUFFIXES:
        assert invoke_fstag("tag", folder, *raw, "-o", f"out.{suffix}").exit_code == 0
    for unit in units:
        expected = listed(*raw, "--model", folder, "--of", unit, "--by", "date")
        assert {row[0] for row in expected} >= {"date", "", "1"}
        for suffix in SUFFIXES:
            assert listed(f"out.{suffix}", "--of", unit, "--by", "date") == expected, suffix


def test_workers_give_the_same_list(pipeline_model):
    arguments = ASSETS / "tei", "--model", pipeline_model, "--of", "lemmas"
    assert listed(*arguments, "--jobs", 2) == (found := listed(*arguments))
    assert ["cat", "3", "2"] in [[row[0], row[1], row[3]] for row in found]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([ASSETS / "tei"], "garden.xml: has no tags; to count such text, name a pipeline"),
        ([ASSETS / "sample", "--of", "entities"], "there are no entities to count"),
        ([ASSETS / "sample", "--by", "author"], "no document has the field 'author'"),
        ([ASSETS / "sample", "--skip", "note"], "need --model"),
        ([ASSETS / "sample", "-o", "list.xlsx"], "as .csv or .tsv"),
    ],
)
def test_what_is_refused(arguments, cause):
    done = invoke_fstag("frequencies", *arguments)
    assert (done.exit_code, done.stdout) == (1, "") and cause in done.stderr
