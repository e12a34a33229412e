"""Scores say what they rest on, and are given only where they mean something."""

import gzip
import json
from dataclasses import replace

import pytest
import spacy
from commands import invoke_fstag
from support import SAMPLE_DEV, SAMPLE_TRAIN, treebank_file
from treebanks import french, score_pipeline, write_treebank

from spacy_fstag import build_pipeline
from spacy_fstag.building import scoring
from spacy_fstag.building.training import TrainingJob
from spacy_fstag.building.treebank import read_treebank
from spacy_fstag.pipeline.corpus import read_sentences
from spacy_fstag.pipeline.raw_text import RawRun

ALL = {"Tokens", "Sentences", "Words", "UPOS", "XPOS", "UFeats", "AllTags", "Lemmas"}


def without(sentences, field, value=""):
    return [replace(each, **{field: [value] * len(each.words)}) for each in sentences]


def write_table(path, corpus, header, field):
    rows = (zip(x.words, getattr(x, field), strict=True) for x in read_sentences(corpus))
    body = "\n".join("".join(f"{word}\t{tag}\n" for word, tag in each) for each in rows)
    path.write_text(f"word\t{header}\n{body}", "utf-8")


@pytest.mark.parametrize(
    ("field", "value", "measure"),
    [
        ("lemmas", "", "Lemmas"),
        ("pos", "", "UPOS"),
        ("tags", "", "XPOS"),
        ("morphs", "_", "UFeats"),
    ],
)
def test_no_score_for_a_column_that_either_side_lacks(field, value, measure):
    whole = list(read_sentences(SAMPLE_DEV))
    part = without(whole, field, value)
    assert set(RawRun(whole, whole, True).scores()[0]) == ALL
    assert set(RawRun(part, part, True).scores()[0]) == ALL - {measure}
    missing = {measure} if field == "lemmas" else {measure, "AllTags"}
    for gold, predicted in (whole, part), (part, whole):
        assert set(RawRun(gold, predicted, True).scores()[0]) == ALL - missing


def test_no_score_for_cuts_that_are_given_away_or_not_made():
    whole = list(read_sentences(SAMPLE_DEV))
    spaced = without(whole, "spaces", True)
    assert set(RawRun(spaced, spaced, True).scores()[0]) == ALL - {"Tokens", "Words"}
    assert set(RawRun(whole, whole, False).scores()[0]) == ALL - {"Sentences"}


def test_a_column_is_scored_where_it_is_annotated():
    whole = list(read_sentences(SAMPLE_DEV))
    gold = whole[:5] + without(without(whole[5:], "lemmas"), "tags")
    scores, counts = RawRun(gold, without(whole, "lemmas", "wrong"), True).scores()
    words = sum(len(each.words) for each in whole[:5])
    assert (scores["Lemmas"], counts["Lemmas"]) == (0, words)
    assert (scores["XPOS"], counts["XPOS"], counts["UPOS"]) == (1, words, 170)


@pytest.mark.parametrize(
    ("header", "field", "measure", "key"),
    [("upos", "pos", "UPOS", "pos_acc"), ("xpos", "tags", "XPOS", "tag_acc")],
)
def test_a_table_of_one_column(tmp_path, header, field, measure, key):
    write_table(tmp_path / "train.tsv", SAMPLE_TRAIN, header, field)
    write_table(tmp_path / "test.tsv", SAMPLE_DEV, header, field)
    done = invoke_fstag("build", tmp_path, "-o", model := tmp_path / "out")
    assert {name for name in ALL if name in done.stdout} == {"Sentences", measure}
    nlp = spacy.load(model)
    assert bool(nlp("The cat")[0].pos_) == (header == "upos")
    assert set(nlp.meta["performance"]) == {"sents_f", key}
    assert nlp.meta["description"].startswith("Sentences, words and tags, learned")
    assert "lacks spacing, lemmas, features and " in nlp.meta["description"]

    options = "--raw", "--json", "-", "--html", tmp_path / "a.html", "--compare", "blank:en"
    report = json.loads(invoke_fstag("evaluate", model, SAMPLE_DEV, *options).stdout)
    assert report["counts"] == {"Tokens": 170, "Sentences": 25, "Words": 170, measure: 170}
    assert set(report["comparison"]["raw"]) == {"Tokens", "Words"}
    assert f"{measure} from raw text of 170 words" in (tmp_path / "a.html").read_text("utf-8")


@pytest.mark.parametrize(("dev", "scored_on"), [(False, "held-out"), (True, "dev")])
def test_a_part_that_is_large_enough_is_scored(tmp_path, monkeypatch, dev, scored_on):
    monkeypatch.setattr(scoring, "_MIN_SCORED_WORDS", 20)
    done = invoke_fstag("build", SAMPLE_TRAIN.parent if dev else SAMPLE_TRAIN, "-o", tmp_path / "x")
    assert "also" in done.stdout.splitlines()[-1] and "interval" not in done.stdout
    assert spacy.load(tmp_path / "x").meta["treebank"]["scored_on"] == scored_on


def test_no_fold_is_trained_on_when_it_is_scored(tmp_path, monkeypatch):
    treebank = read_treebank(write_treebank(tmp_path / "a.conllu", french(20)), "it")
    sizes = []

    def train(job, holds_out):
        sizes.append(len(list(job.treebank.sentences(job.treebank.train))))
        return spacy.blank("xx")

    monkeypatch.setattr(scoring, "train_pipeline", train)
    found = scoring.cross_validate(TrainingJob(treebank, "xx", {}, tmp_path, print))
    assert sizes == [16] * 5 and found["score_counts"]["Sentences"] == 20


def test_the_intervals_hold_the_scores_on_a_test_set(tmp_path):
    train, test = (treebank_file(f"ud-2.5/Wolof-WTB/{x}.conllu.gz") for x in ("train", "test"))
    sentences = gzip.decompress(train.read_bytes()).split(b"\n\n")[:200]
    (tmp_path / "a.conllu").write_bytes(b"\n\n".join([*sentences, b""]))
    nlp = build_pipeline(tmp_path / "a.conllu", tmp_path / "out")
    truth, found = score_pipeline(nlp, list(read_sentences(test))), nlp.meta["treebank"]
    assert (found["scored_on"], found["scored_words"]) == ("cross-validation", 3254)
    for name in "UPOS", "XPOS", "UFeats", "AllTags", "Lemmas":
        low, high = found["score_intervals"][name]
        assert low < truth[name] < high < low + 0.15, name
