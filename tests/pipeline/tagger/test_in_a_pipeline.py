"""Terms, threads, the columns that are written, and what spaCy is told about them."""

import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest
import spacy
from pipelines import examples_of, load_with, trained
from spacy.tokens import Doc
from support import train_on_sample

from spacy_fstag.errors import FstagError
from spacy_fstag.text.features import Forms


@pytest.mark.parametrize("model", ["morphology_model", "pipeline_model"])
def test_a_term_is_one_token_with_its_lemma_after_saving(model, request, tmp_path):
    nlp = spacy.load(request.getfixturevalue(model))
    terms = {"k8s-pods": {"tags": "NNS", "lemma": "k8s-pod"}, "C++/CLI": "NN", "New York": "NN"}
    nlp.get_pipe("fst_tagger").add_terms(terms)
    nlp.to_disk(tmp_path)
    doc = spacy.load(tmp_path)("the k8s-pods, (C++/CLI) and New York.")
    found = [(token.text, token.tag_) for token in doc if token.text in terms]
    assert found == [("k8s-pods", "NNS"), ("C++/CLI", "NN"), ("New York", "NN")]
    assert doc[1].lemma_ == "k8s-pod"


def test_a_table_gives_lemmas_too(morphology_model, saved):
    nlp = spacy.load(morphology_model)
    nlp.get_pipe("fst_tagger").add_terms(saved("word\ttag\tlemma\nlemmata\tNNS\tlemma\n"))
    assert nlp("We read lemmata")[2].lemma_ == "lemma"


@pytest.mark.parametrize(
    "terms, cause",
    [
        ({"x": None}, "expected a word and its tags"),
        ({"x": [["NN"]]}, "expected a word and its tags"),
        ({3: "NN"}, "expected a word and its tags"),
        (["x"], "terms are a dict"),
        ({"x": {"lemma": "y"}}, 'must have "tags"'),
        ({"x": {"tags": "NN", "lemma": 3}}, "must be a word"),
        ({"x": {"tags": "NN", "lemma": "y"}}, "the model has no lemmas"),
        ({"a-b": "NN", "x\ny": "NN"}, "the tokenizer cuts"),
    ],
)
def test_wrong_terms_are_refused_and_change_nothing(tagger_model, terms, cause):
    nlp = spacy.load(tagger_model)
    before = nlp.to_bytes(exclude=["vocab"])
    with pytest.raises(FstagError, match=cause):
        nlp.get_pipe("fst_tagger").add_terms(terms)
    assert nlp.to_bytes(exclude=["vocab"]) == before


def test_a_tokenizer_without_special_cases_refuses_a_term_that_it_cuts(tagger_model):
    nlp = spacy.blank("en")
    nlp.tokenizer = lambda text: Doc(nlp.vocab, text.split())
    tagger = nlp.add_pipe("fst_tagger", source=spacy.load(tagger_model))
    with pytest.raises(FstagError, match="cuts 'New York' into"):
        tagger.add_terms({"New York": "NN"}, nlp=nlp)


def test_no_term_is_lost_between_threads():
    nlp = trained(1)
    tagger, examples = nlp.get_pipe("fst_tagger"), examples_of(nlp)[:1]
    words = [f"blick{letter}" for letter in "abcdefghijkl"]

    def work(word):
        nlp.update(examples)
        tagger.add_terms({word: "DT"})
        return tagger(Doc(nlp.vocab, [word]))[0].tag_

    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(work, words)) == {"DT"}
    assert all(map(tagger.tagger.is_known, words))


def test_a_loaded_model_writes_the_columns_that_it_is_told_to(morphology_model):
    nlp = load_with(morphology_model, write_columns=["tag"], confidence=True)
    token = nlp("The dogs sleep.")[1]
    assert (token.tag_, token.pos_, token.lemma_, token.has_morph()) == ("NNS", "", "", False)
    assert token._.tag_confidence > 0.5
    assert nlp.get_pipe_meta("fst_tagger").assigns == ["token.tag"]
    assert len(spacy.load(morphology_model).get_pipe_meta("fst_tagger").assigns) == 4
    token = load_with(morphology_model, write_columns=["lemma"])("The dogs sleep.")[1]
    assert (token.tag_, token.lemma_) == ("", "dog")


@pytest.mark.parametrize(
    "columns, cause", [(["lemma"], "has only"), (["ner"], "some of"), ([], "some of")]
)
def test_columns_that_cannot_be_written_are_refused(tagger_model, columns, cause):
    with pytest.raises(FstagError, match=cause):
        load_with(tagger_model, write_columns=columns)


def test_a_stock_pipeline_keeps_its_own_lemmas(morphology_model):
    if not spacy.util.is_package("en_core_web_sm"):
        pytest.skip("en_core_web_sm is not installed")
    nlp = spacy.load("en_core_web_sm", exclude=["tagger", "ner"])
    ours = load_with(morphology_model, write_columns=["tag"])
    nlp.add_pipe("fst_tagger", source=ours, before="parser")
    assert ours("The geese sleep.")[1].lemma_ == ""
    nlp.get_pipe("fst_tagger").add_terms({"geese": "NNS"})
    assert nlp("The geese sleep.")[1].lemma_ == "goose"


def test_score_weights_follow_the_columns(tmp_path):
    settings = {"components__fst_tagger__columns": ["pos", "morph"], "training__max_steps": 3}
    nlp = spacy.load(train_on_sample("tagger", tmp_path, **settings))
    weights = nlp.config["training"]["score_weights"]
    assert weights == {"tag_acc": None, "pos_acc": 0.5, "morph_acc": 0.5}
    assert nlp.meta["performance"]["pos_acc"] > 0.8


def test_a_tagger_with_nothing_to_write_warns_once(tagger_model):
    nlp = spacy.load(tagger_model)
    nlp.add_pipe("fst_tagger", name="second", source=spacy.load(tagger_model))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for text in "", "The dog sleeps.", "So does the cat.":
            nlp(text)
    assert ["overwrite = true" in str(each.message) for each in caught] == [True]


@pytest.mark.parametrize("sentence_initial", [True, False])
def test_the_sentence_initial_guesser_is_a_setting(sentence_initial, tmp_path):
    guesser = {"@misc": "spacy_fstag.BrantsGuesser.v1", "sentence_initial": sentence_initial}
    trained(0, guesser=guesser, learner=None).to_disk(tmp_path)
    kernel = spacy.load(tmp_path).get_pipe("fst_tagger").tagger.model.guesser.kernel
    guesses = kernel.guess_all(Forms(["Zorbing"] * 2, [0, 1]))
    assert (guesses.row(0) != guesses.row(1)) == sentence_initial
