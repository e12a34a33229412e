"""What spaCy's users expect of a tagger."""

import itertools
import unicodedata
from concurrent.futures import ThreadPoolExecutor

import pytest
import spacy
from pipelines import examples_of, load_with, replaced, tags_of, trained
from spacy.tokens import Doc
from spacy.training import Example
from spacy.util import ignore_error
from support import SAMPLE_DEV, SAMPLE_TRAIN

from spacy_fstag.errors import FstagError
from spacy_fstag.formats.corpus.files import read_corpus
from spacy_fstag.text import workspace

TEXTS = [" ".join(sentence.words) for sentence in read_corpus(SAMPLE_DEV)]


@pytest.fixture(scope="module")
def nlp(tagger_model):
    return spacy.load(tagger_model)


@pytest.fixture(scope="module")
def morphology(morphology_model):
    return spacy.load(morphology_model)


def starts_of(nlp, doc):
    return nlp.get_pipe("fst_tagger").predict([doc]).sentence_starts.tolist()


def test_boundaries_are_found_when_missing_and_never_written(nlp):
    doc = nlp("The dog sleeps. She reads a book.")
    assert starts_of(nlp, doc) == [0, 4, 9]
    assert [token.is_sent_start for token in doc] == [True] + [None] * 8


def test_given_boundaries_are_obeyed(nlp):
    words = ["The", "dog", "sleeps", ".", "She", "reads", "."]
    doc = Doc(nlp.vocab, words=words, sent_starts=[True, False, True, False, False, False, False])
    assert starts_of(nlp, doc) == [0, 2, 7]
    doc = Doc(nlp.vocab, words=words, sent_starts=[True, None, True, None, None, None, None])
    assert starts_of(nlp, doc) == [0, 2, 4, 7]


@pytest.mark.parametrize("gap", ["  ", "\n", " \n\n ", "\t", "\u00a0 "])
def test_whitespace_gets_its_own_tag_and_changes_no_other(morphology, gap):
    def annotations(tokens):
        return [(token.tag_, token.pos_, str(token.morph), token.lemma_) for token in tokens]

    text = " ".join(TEXTS)
    doc = morphology(gap + text.replace(" ", gap) + gap)
    assert annotations(token for token in doc if not token.is_space) == annotations(
        morphology(text)
    )
    assert {(token.tag_, token.pos_) for token in doc if token.is_space} == {("_SP", "SPACE")}


def test_no_word_gets_the_tag_of_whitespace():
    nlp = spacy.blank("en")
    component = nlp.add_pipe("fst_tagger")
    reference = Doc(nlp.vocab, words=["a", " ", "b", "\n", "c"], tags=["X", "_SP", "_SP", "Y", "X"])
    nlp.initialize(lambda: [Example(reference.copy(), reference)])
    assert component.labels == ("X",)
    assert tags_of(nlp("b  new")) == ["X", "_SP", "X"]


def test_tags_depend_on_the_doc_alone(tagger_model, monkeypatch):
    texts = [*TEXTS, "", " ", "Blick", "the Blick", "blicks blick", "in", "湩", "."]
    tagger = spacy.load(tagger_model).get_pipe("fst_tagger").tagger
    nlp = spacy.load(tagger_model)
    alone = []
    for text in texts:
        fresh = replaced(tagger).tag([token.text for token in nlp.make_doc(text)]).tags
        alone.append([[*tagger.tagset.labels, "_SP"][tag] for tag in fresh])
    for size in 1, 3, 1000:
        assert list(map(tags_of, nlp.pipe(texts, batch_size=size))) == alone
    assert list(map(tags_of, nlp.pipe(texts[::-1])))[::-1] == alone
    monkeypatch.setattr(workspace, "MAX_MEMORY", 0)
    assert [tags_of(nlp(text)) for text in texts] == alone
    component, docs = nlp.get_pipe("fst_tagger"), [nlp.make_doc(text) for text in texts * 20]
    with ThreadPoolExecutor(4) as pool:
        assert list(map(tags_of, pool.map(component, docs))) == alone * 20


def test_words_with_the_same_bytes_are_told_apart(nlp):
    tagger = nlp.get_pipe("fst_tagger").tagger
    _, counts = tagger.read(tagger.batch_of(["in", "湩"])).input.searched_rows()
    assert (counts > 0).tolist() == [True, False]


@pytest.mark.parametrize("word", ["zzqx", "Привет", "漢字", "🙂", "مرحبا", "\x00", "1.5e-9"])
def test_an_unknown_word_does_not_derail_the_rest(nlp, word):
    rest = ["and", "she", "is", "in", "the", "garden", "."]
    doc = nlp(Doc(nlp.vocab, words=["He", "saw", word, *rest]))
    assert tags_of(doc)[3:] == ["CC", "PRP", "VBZ", "IN", "DT", "NN", "."]


def test_decomposed_letters_and_curly_quotes_are_tagged_as_plain(nlp):
    plain = ['"', "The", "café", "is", "n't", "open", '"']
    fancy = ["“", "The", unicodedata.normalize("NFD", "café"), "is", "n’t", "open", "”"]
    tagger = nlp.get_pipe("fst_tagger").tagger
    assert tagger.lattice(fancy).costs.tolist() == tagger.lattice(plain).costs.tolist()
    assert tags_of(nlp(Doc(nlp.vocab, fancy))) == tags_of(nlp(Doc(nlp.vocab, plain)))


def test_words_and_tags_that_are_spacy_symbols(tmp_path):
    words, tags = ["ID", "X", "root", "det", "word"], ["NOUN", "X", "ORTH", "root", "own"]
    corpus = tmp_path / "symbols.tsv"
    corpus.write_text(
        ("".join(f"{w}\t{t}\n" for w, t in zip(words, tags, strict=True)) + "\n") * 60
    )
    trained(path=corpus).to_disk(tmp_path / "model")
    assert tags_of(spacy.load(tmp_path / "model")(" ".join(words[::-1]))) == tags[::-1]


def test_labels_are_added_to_a_new_vocabulary(morphology):
    blank = spacy.blank("en")
    blank.add_pipe("fst_tagger").from_bytes(morphology.get_pipe("fst_tagger").to_bytes())
    assert blank(TEXTS[0]).to_json() == morphology(TEXTS[0]).to_json()


def test_a_doc_of_another_vocabulary_can_read_its_tags(morphology):
    doc = morphology.get_pipe("fst_tagger")(spacy.blank("en")(TEXTS[0]))
    assert doc.to_json() == morphology(TEXTS[0]).to_json()


def test_labels_and_caches_survive_a_memory_zone(morphology):
    nlp = spacy.blank("en")
    component = nlp.add_pipe("fst_tagger")
    text = "The blickers were zorping."
    with nlp.memory_zone():
        component.from_bytes(morphology.get_pipe("fst_tagger").to_bytes())
        inside = nlp(text).to_json()
    size = len(nlp.vocab.strings)
    with nlp.memory_zone():
        nlp(" ".join(f"word{i}s" for i in range(500)))
    assert len(nlp.vocab.strings) == size
    assert nlp(text).to_json() == inside == morphology(text).to_json()


def test_the_cache_of_new_words_is_bounded(nlp, monkeypatch):
    monkeypatch.setattr(workspace, "MAX_MEMORY", 3 << 20)
    tagger = replaced(nlp.get_pipe("fst_tagger").tagger)
    for batch in range(30):
        tagger.tag([f"w{batch}x{i}" for i in range(1000)])
        assert len(tagger.batch_of([]).forms.texts) < 10_000


def test_no_features_is_an_annotation(morphology, nlp):
    doc = morphology("She sleeps in a house.")
    assert doc.has_annotation("MORPH", require_complete=True)
    assert doc[2].has_morph() and not len(doc[2].morph)
    assert not any(nlp("She sleeps.").has_annotation(name) for name in ("MORPH", "POS", "LEMMA"))
    kept = morphology(Doc(morphology.vocab, words=["She", "sleeps"], morphs=["_", "_"]))
    assert [str(token.morph) for token in kept] == ["", ""]


def test_overwrite(tagger_model, nlp):
    def tag(pipeline):
        return tags_of(pipeline(Doc(pipeline.vocab, words=["The", "dog"], tags=["OWN", ""])))

    assert tag(nlp) == ["OWN", "NN"]
    assert tag(load_with(tagger_model, overwrite=True)) == ["DT", "NN"]


def test_predict_changes_nothing_and_set_annotations_writes(nlp):
    component, docs = nlp.get_pipe("fst_tagger"), [nlp.make_doc(text) for text in TEXTS]
    predictions = component.predict(docs)
    assert not any(doc.has_annotation("TAG") for doc in docs)
    with pytest.raises(FstagError, match="not those of these docs"):
        component.set_annotations(docs[1:], predictions)
    component.set_annotations(docs, predictions)
    assert list(map(tags_of, docs)) == [tags_of(nlp(text)) for text in TEXTS]
    component.set_annotations([], component.predict([]))


def test_pipe_is_lazy(nlp):
    made = itertools.count()
    endless = (nlp.make_doc("Go on.") for _ in made)
    assert next(nlp.get_pipe("fst_tagger").pipe(endless, batch_size=4)).has_annotation("TAG")
    assert next(made) == 4


def test_labels_scorer_and_declarations(nlp, morphology, tagger_model):
    expected = {tag for sentence in read_corpus(SAMPLE_TRAIN) for tag in sentence.tags}
    assert set(nlp.get_pipe("fst_tagger").labels) == expected
    meta = nlp.get_pipe_meta("fst_tagger")
    assert "token.tag" in meta.assigns and meta.default_score_weights["tag_acc"] == 1
    scores = morphology.evaluate(examples_of(morphology, SAMPLE_DEV))
    assert all(0.8 < scores[f"{name}_acc"] <= 1 for name in ("tag", "pos", "morph", "lemma"))
    assert scores["morph_per_feat"]["Number"]["f"] > 0.8
    unscored = load_with(tagger_model, scorer=None)
    assert "tag_acc" not in unscored.evaluate(examples_of(unscored, SAMPLE_DEV))


def test_an_untrained_component_says_so_through_the_error_handler():
    nlp = spacy.blank("en")
    nlp.add_pipe("fst_tagger")
    with pytest.raises(FstagError, match="no model yet"):
        nlp("Time flies.")
    with pytest.raises(FstagError, match="no model yet"):
        list(nlp.pipe(["Time flies."]))
    with pytest.raises(FstagError, match="no model yet"):
        nlp.update(examples_of(nlp))
    nlp.set_error_handler(ignore_error)
    assert list(nlp.pipe(["Time flies."])) == []
    assert tags_of(nlp("Time")) == [""]


def test_two_instances_coexist(tmp_path):
    nlp = spacy.blank("en")
    nlp.add_pipe("fst_tagger", name="fine")
    nlp.add_pipe("fst_tagger", name="coarse", config={"columns": ["pos"], "learner": None})
    nlp.initialize(lambda: examples_of(nlp))
    assert set(nlp.update(examples_of(nlp))) == {"fine", "coarse"}
    nlp.to_disk(tmp_path)
    token = spacy.load(tmp_path)("The dog sleeps.")[0]
    assert (token.tag_, token.pos_) == ("DT", "DET")


def test_empty_docs_a_huge_token_and_a_huge_sentence(morphology, nlp):
    assert len(morphology("")) == 0
    for word in "a" * 100_000, "e" + "\u0301" * 100_000:
        assert morphology(Doc(morphology.vocab, words=[word]))[0].tag_
    doc = nlp(Doc(nlp.vocab, words=["the", "old", "dog", "and"] * 250_000))
    assert doc.to_array("TAG").all() and doc[-4].tag_ == "DT"
