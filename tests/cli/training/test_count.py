from pathlib import Path

import pytest
from support import ASSETS, train_on_sample
from typer.testing import CliRunner

from spacy_fstag.cli import app

TRAIN = ASSETS / "sample" / "train.conllu"


@pytest.fixture(autouse=True)
def shards(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sentences = [f"{text}\n\n" for text in TRAIN.read_text("utf-8").strip().split("\n\n")]
    Path("in").mkdir()
    for name, (start, end) in {"a": (0, 90), "b": (90, 90), "c": (90, 91), "d": (91, None)}.items():
        Path("in", f"{name}.conllu").write_text("".join(sentences[start:end]), "utf-8")


def count(*arguments):
    return CliRunner().invoke(app, ["count", *map(str, arguments)], catch_exceptions=False)


@pytest.mark.parametrize("flags", [[], ["--jobs", 2], ["--dask", "local"]], ids=str)
def test_shards_merge_into_the_counts_of_one_pass(flags):
    if "--dask" in flags:
        pytest.importorskip("distributed")
    count(TRAIN, "-o", "whole.counts")
    assert "1,110 tokens in 150 sentences" in count("in", "-o", "merged.counts", *flags).stderr
    assert Path("merged.counts").read_bytes() == Path("whole.counts").read_bytes()


def test_merged_counts_train_the_model_of_one_pass(morphology_model, tmp_path):
    count("in/a.conllu", "in/b.conllu", "-o", "first.counts")
    count("first.counts", "in/c.conllu", "in/d.conllu", "-o", "all.counts")
    model = train_on_sample("morphology", tmp_path / "out", paths__counts=tmp_path / "all.counts")
    name = "fst_tagger/model.fstag"
    assert (model / name).read_bytes() == (morphology_model / name).read_bytes()


def test_what_would_give_wrong_counts_is_refused():
    assert count("in", "-o", "in/all.counts").exit_code == 0
    Path("bad.conllu").write_text("1\tcut\t_\t_\n")
    for arguments, message in [
        (["in", "-o", "in/all.counts"], "is an input too"),
        (["in", "-o", "all.bin"], "with .counts"),
        (["in/b.conllu", "-o", "all.counts"], "the corpus is empty"),
        (["in", "bad.conllu", "-o", "all.counts"], "bad.conllu, line 1"),
        (["-", "in", "-o", "all.counts", "--jobs", 2], "cannot read standard input"),
    ]:
        result = count(*arguments)
        assert result.exit_code == 1 and message in result.stderr
    assert not Path("all.counts").exists()
