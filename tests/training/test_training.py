import itertools
import random
import string

import numpy as np
import pytest
import spacy
from pipelines import ALL_COLUMNS, examples_of, replaced, trained
from support import SAMPLE_TRAIN, treebank_file

from spacy_fstag.errors import FormatError, FstagError
from spacy_fstag.factors.contexts import WordContexts
from spacy_fstag.formats.corpus.files import read_corpus
from spacy_fstag.lexicon.guesser.guesser import GuesserSettings
from spacy_fstag.text.sentence import Sentence
from spacy_fstag.training.config import TrainingConfig
from spacy_fstag.training.counts import Counts
from spacy_fstag.training.tagger import train_tagger

BRANTS = GuesserSettings("brants", widen_count=0, floor=0)


def share_right(tagger, sentences):
    tags = tagger.tag_sentences([sentence.words for sentence in sentences]).tags
    gold = [tag for sentence in sentences for tag in sentence.tags]
    return np.mean(
        [tagger.tagset.labels[tag] == name for tag, name in zip(tags, gold, strict=True)]
    )


def test_the_learner_reads_a_word_that_no_counted_model_can():
    def sentence(cue, tag):
        return Sentence.from_words([cue, "very", "x", "."], ["C", "R", tag, "."])

    sentences = [sentence("up", "A"), sentence("down", "B")]
    assert share_right(train_tagger(sentences * 100, TrainingConfig(learner=None)), sentences) < 1
    assert share_right(train_tagger(sentences * 100), sentences) == 1


def test_agreement_is_learned_across_tags_that_never_met():
    def phrase(case, number, kinds="AN"):
        words = [f"{number}{case}" if kind == "A" else f"noun{number}" for kind in kinds]
        return Sentence.from_words(words, [f"{k}|Case={case}|Number={number}" for k in kinds])

    features = list(itertools.product("abcd", string.ascii_lowercase))
    random.Random(0).shuffle(features)
    unmet, met = ([phrase(*pair) for pair in part] for part in (features[:20], features[20:]))
    corpus = met + [phrase(*pair, kind) for pair in features for kind in "AN"] * 3
    random.Random(0).shuffle(corpus)
    assert share_right(train_tagger(corpus, TrainingConfig(learner=None)), unmet) < 0.7
    assert share_right(train_tagger(corpus), unmet) > 0.9


def test_two_thousand_tags():
    corpus = [
        Sentence.from_words([f"w{i}", "."], [f"T{i % 50}|n={i // 50}", "."]) for i in range(2000)
    ]
    tagger = train_tagger(corpus, epochs=1)
    assert len(tagger.tagset) == 2001
    assert share_right(replaced(tagger, network=None), corpus) > 0.95


def test_a_corpus_of_one_token():
    tagger = train_tagger([Sentence.from_words(["a"], ["X"])])
    assert tagger.tag(["b", "a"], confidence=True).confidence.tolist() == [1, 1]


def test_given_coefficients_stay_and_the_others_are_tuned():
    training = TrainingConfig(contexts=WordContexts(left=0.25, surround=0))
    scales = train_tagger(read_corpus(SAMPLE_TRAIN), training, epochs=2).model.scales
    assert (scales.left, scales.surround) == (0.25, 0) and scales.right != 0.3


def test_each_model_of_the_ladder_adds_to_the_last():
    train = Counts.from_sentences(read_corpus(treebank_file("en/train.conllu.gz")))
    dev = list(read_corpus(treebank_file("en/dev.conllu.gz")))
    ladder = [
        TrainingConfig(guesser=BRANTS, contexts=None, learner=None),
        TrainingConfig(guesser=BRANTS, contexts=WordContexts(None, 0, 0, "floor"), learner=None),
        TrainingConfig(guesser=BRANTS, contexts=WordContexts(None, None, 0, "floor"), learner=None),
        TrainingConfig(),
    ]
    scores = [share_right(train_tagger(train, training, epochs=2), dev) for training in ladder]
    assert scores == sorted(set(scores)) and scores[0] > 0.92 and scores[-1] > 0.946


def without_columns(tmp_path, *columns):
    rows = [line.split("\t") for line in SAMPLE_TRAIN.read_text().splitlines()]
    rows = [["_" if i in columns else cell for i, cell in enumerate(row)] for row in rows]
    (tmp_path / "train.conllu").write_text("".join("\t".join(row) + "\n" for row in rows))
    return tmp_path / "train.conllu"


@pytest.mark.parametrize(
    ("blanked", "expected"),
    [((4,), {"POS", "MORPH", "LEMMA"}), ((2, 4, 5), {"POS"}), ((3, 5), {"TAG", "LEMMA"})],
)
def test_morphology_learns_whichever_columns_there_are(tmp_path, blanked, expected):
    path = without_columns(tmp_path, *blanked)
    nlp = trained(1, path, columns=ALL_COLUMNS)
    doc = nlp("The dogs were sleeping.")
    assert {
        name for name in ("TAG", "POS", "MORPH", "LEMMA") if doc.has_annotation(name)
    } == expected
    scores = nlp.evaluate(examples_of(nlp, path))
    assert all(scores[f"{name.lower()}_acc"] > 0.9 for name in expected)


def test_a_corpus_without_xpos_points_to_the_other_config(tmp_path):
    with pytest.raises(FstagError, match=r"no tags \(XPOS\).*morphology.cfg"):
        trained(0, without_columns(tmp_path, 4))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"columns": ["xpos"]}, "columns must be"),
        ({"columns": ["lemma"]}, "columns must be"),
        ({"beam": -1}, "beam must be"),
        ({"n_best": 1000}, "n_best must be"),
        ({"guesser": None}, "guesser must be"),
        ({"learner": "yes"}, "learner must be"),
        ({"learner": {"width": 50}}, "width must be"),
        ({"guesser": {"max_guesses": 0}}, "max_guesses must be"),
        ({"overwrite": True, "keep_tags": True}, "exclude each other"),
        ({"analyser": "omorfi.hfstol"}, "must be a function"),
    ],
)
def test_a_wrong_setting_is_named(settings, message):
    with pytest.raises(FstagError, match=message):
        spacy.blank("en").add_pipe("fst_tagger", config=settings)


def test_strict_mode_needs_an_analyser_and_a_mapping_needs_real_tags(tmp_path):
    with pytest.raises(FstagError, match="need an analyser"):
        trained(0, files={"strict": True})
    (tmp_path / "forms").write_text("dog\tdog\tnoun\n")
    (tmp_path / "map").write_text("noun\tNOMEN\n")
    with pytest.raises(FstagError, match="NOMEN"):
        trained(0, files={"lexicon": tmp_path / "forms", "mapping": tmp_path / "map"})


def test_counts_cut_long_sentences_and_refuse_other_files(tmp_path, tagger_model):
    counts = Counts.from_sentences(
        [Sentence.from_words(["a", " "] * 2500), Sentence.from_words([])]
    )
    assert counts.sentence_starts.tolist() == [0, 1000, 2000, 2500]
    with pytest.raises(FormatError, match="holds a 'tagger'"):
        Counts.from_disk(tagger_model / "fst_tagger" / "model.fstag")
