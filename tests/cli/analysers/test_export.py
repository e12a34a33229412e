"""OpenFst composes the exported files, and must find the tagger's best path and cost."""

import random

import numpy as np
import pytest
import spacy
from openfst import compile_all, shortest_path
from support import SAMPLE_DEV, SAMPLE_TRAIN, train_on_sample
from typer.testing import CliRunner

from spacy_fstag.cli import app
from spacy_fstag.factors.contexts import WordContexts
from spacy_fstag.factors.ngrams import TagNgrams
from spacy_fstag.formats.corpus.files import read_corpus
from spacy_fstag.formats.transducer.att import write_att, write_symbols
from spacy_fstag.search.costs import UNIT
from spacy_fstag.search.paths import search
from spacy_fstag.tagging.export import Exporter
from spacy_fstag.tagging.tagger import Tagger
from spacy_fstag.text.sentence import Sentence, sentence_marks
from spacy_fstag.training.adaptation.adapt import adapt_model
from spacy_fstag.training.config import TrainingConfig
from spacy_fstag.training.tagger import train_tagger

AWKWARD = ["@0@", "<other>", "\\<other>", "New York", "@P.x.y@", "NN"]
NEW_WORDS = ["We", "zorbs", "the", "man"]


@pytest.mark.parametrize(
    "training",
    [
        TrainingConfig(learner=None, contexts=None, ngrams=TagNgrams(0)),
        TrainingConfig(learner=None, contexts=None, ngrams=TagNgrams(1)),
        TrainingConfig(learner=None, contexts=WordContexts(0.3, 0.25, 0.2)),
        TrainingConfig(learner=None, contexts=WordContexts(0.1, 0.0, 0.4, "floor")),
        TrainingConfig(),
    ],
    ids=["unigram", "hmm1", "augmented", "floor", "learned"],
)
@pytest.mark.parametrize("is_adapted", [False, True], ids=["trained", "adapted"])
def test_openfst_finds_our_path_and_cost(training, is_adapted, tmp_path):
    train = [*read_corpus(SAMPLE_TRAIN), Sentence.from_words(AWKWARD, ["NN", "DT"] * 3)]
    tagger = train_tagger(train, training, epochs=2)
    if is_adapted:
        for tags in ["PRP", "NEW", "NEWER", "NEW"], ["PRP", "NEWEST", "NEW", "NN"]:
            corrected = [*read_corpus(SAMPLE_DEV), *[Sentence.from_words(NEW_WORDS, tags)] * 3]
            tagger = Tagger(adapt_model(tagger, corrected, training.learner))
    exporter = Exporter(tagger)
    sentences = [s.words for s in [*list(read_corpus(SAMPLE_DEV))[:5], *train[:3], train[-1]]]
    sentences += [random.Random(0).sample(words, len(words)) for words in sentences[5:]] + [["a"]]
    sentences += [NEW_WORDS, ["The", "zorbs", "man", "zorbs", "sleeps", "."]]
    lattices = [tagger.lattice(w, sentence_marks(np.array([0, len(w)]))) for w in sentences]
    files = exporter.counted()
    for number, (words, lattice) in enumerate(zip(sentences, lattices, strict=True)):
        files[f"lattice{number}"] = exporter.lattice(words, lattice)
        if training.learner:
            files[f"learned{number}"] = exporter.learned(lattice)
    write_symbols(tmp_path / "symbols.txt", files.values())
    for name, arcs in files.items():
        write_att(tmp_path / name, arcs)
    compiled, symbols = compile_all(tmp_path, files)
    named = dict(zip(files, compiled, strict=True))
    for number, lattice in enumerate(lattices):
        learned = [named[f"learned{number}"]] if training.learner else []
        tags, cost = shortest_path([named[f"lattice{number}"], *compiled[:5], *learned], symbols)
        ours = search(tagger.tables, lattice)
        assert cost == pytest.approx(ours.costs[0] / UNIT, abs=0.002)
        assert tags == [tagger.tagset.labels[tag] for tag in lattice.tags[ours.best]]


def export(*arguments):
    return CliRunner().invoke(app, ["export", *map(str, arguments)], catch_exceptions=False)


def test_the_command_prints_what_its_files_give(tmp_path):
    model, text = train_on_sample("augmented", tmp_path), "The dog saw a zebra."
    printed = export(model, tmp_path / "fst", "--sentence", text).output.splitlines()
    names, path, cost = (line.split(": ")[1].split() for line in printed)
    assert path == [token.tag_ for token in spacy.load(model)(text)]
    found = shortest_path(*compile_all(tmp_path / "fst", names))
    assert found == (path, pytest.approx(float(*cost), abs=0.002))


def test_mistakes(tagger_model, tmp_path):
    assert "1 to 1,000 tokens" in export(tagger_model, tmp_path, "--sentence", " ").output
    assert "no trained pipeline" in export(tmp_path / "none", tmp_path).output
    assert "name a folder" in export(tagger_model, SAMPLE_DEV).output
    assert not list(tmp_path.iterdir())
