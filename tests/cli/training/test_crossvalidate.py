import json

import pytest
from commands import invoke_fstag
from support import ROOT, SAMPLE_DEV

from spacy_fstag.building.folds import split_folds
from spacy_fstag.formats.corpus.files import read_corpus

HMM = ROOT / "configs" / "hmm2.cfg"


@pytest.mark.parametrize(("size", "count"), [(4, 2), (23, 5), (100, 10)])
def test_each_sentence_is_tested_once_and_never_trained_on_then(size, count):
    sentences = list(range(size))
    folds = list(split_folds(sentences, count))
    assert [sentence for fold in folds for sentence in fold.test] == sentences
    for fold in folds:
        assert all(fold) and sorted(fold.train + fold.dev + fold.test) == sentences


def test_folds_are_pooled_into_one_report(tmp_path):
    config, page = ROOT / "configs" / "morphology.cfg", tmp_path / "page.html"
    options = ["-k", 3, "--json", "-", "--html", page, "--training.max_steps", 3]
    result = invoke_fstag("crossvalidate", config, SAMPLE_DEV, *options)
    report = json.loads(result.stdout)
    folds = report["crossvalidation"]["folds"]
    tokens = sum(len(sentence.words) for sentence in read_corpus(SAMPLE_DEV))
    assert len(folds) == 3 and sum(fold["tokens"] for fold in folds) == tokens
    right = sum(fold["tokens"] * fold["accuracy"]["overall"] for fold in folds)
    assert report["accuracy"]["overall"] == pytest.approx(right / tokens)
    assert report["tokens"]["unseen"] and "lemma" in report["by_column"]
    assert "standard deviation" in page.read_text("utf-8")


@pytest.mark.parametrize("name", ["hmm2", "HMM2.cfg"])
def test_a_config_by_its_name(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "hmm2").mkdir()
    named, file = (
        json.loads(invoke_fstag("crossvalidate", x, SAMPLE_DEV, "-k", 2, "--json", "-").stdout)
        for x in (name, HMM)
    )
    assert named == file | {"config": name}


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([HMM, SAMPLE_DEV, "-k", 500], "500 folds need 1000 sentences"),
        (["missing.cfg", SAMPLE_DEV], "no such config"),
        ([HMM, SAMPLE_DEV, "--jsn", "x"], "no such option: --jsn"),
        ([HMM, SAMPLE_DEV, "--paths.train", "x"], "--paths.train cannot be set"),
        ([HMM, SAMPLE_DEV, "--components.fst_tagger.ngrams.order", 7], "must be 0, 1 or 2"),
    ],
)
def test_bad_input_is_refused(arguments, cause):
    result = invoke_fstag("crossvalidate", *arguments)
    assert result.exit_code == 1 and cause in result.stderr
