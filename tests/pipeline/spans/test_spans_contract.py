"""What spaCy and its users expect of a component, for `fst_spans`."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import pytest
import spacy
from pipelines import examples_of
from spacy.tokens import Doc, DocBin, Span
from spacy.training import Example
from span_support import CHUNKS, ENTITIES, TEXT, chunks_of, entities_of, with_spans
from support import NEWS_DEV, NEWS_TRAIN, SAMPLE_TRAIN, run_spacy, train_on_sample

from spacy_fstag.errors import FstagError

NEWS_PATHS = {"paths__train": NEWS_TRAIN, "paths__dev": NEWS_DEV}


def is_right(doc):
    return (chunks_of(doc), entities_of(doc)) == (CHUNKS, ENTITIES)


def test_by_default_it_learns_every_layer_of_the_corpus_without_a_tagger():
    nlp, _ = with_spans()
    component = nlp.get_pipe("fst_spans")
    assert component.layers == ("noun_chunks", "ents")
    assert component.labels == ("NP", "LOC", "ORG", "PER")
    assert is_right(nlp(TEXT))
    scores = nlp.evaluate(examples_of(nlp, NEWS_DEV))
    assert scores["ents_f"] > 0.9 < scores["noun_chunks_f"]
    assert set(scores["ents_per_type"]) == {"LOC", "ORG", "PER"}


def test_update_learns_and_evaluating_or_saving_does_not_disturb_it():
    quiet, _ = with_spans(epochs=3)
    nlp, examples = with_spans(epochs=0)
    losses = []
    for _ in range(3):
        losses.append(nlp.update(examples)["fst_spans"])
        nlp(TEXT), nlp.to_bytes()
    assert losses[0] > losses[-1] > 0
    assert nlp.get_pipe("fst_spans").to_bytes() == quiet.get_pipe("fst_spans").to_bytes()


def test_the_same_seed_gives_the_same_model_in_another_process(entities_model, tmp_path):
    paths = "--paths.train", NEWS_TRAIN, "--paths.dev", NEWS_DEV
    run_spacy("train", entities_model / "config.cfg", "-o", tmp_path, *paths)
    files = (x / "fst_spans" / "model.fstag" for x in (entities_model, tmp_path / "model-best"))
    assert len({file.read_bytes() for file in files}) == 1


def test_a_loaded_model_goes_on_learning(entities_model):
    nlp = spacy.load(entities_model)
    text = "Zed praised the zorbish garden."
    examples = [Example.from_dict(nlp.make_doc(text), {"entities": [(16, 30, "LOC")]})]
    assert ("zorbish garden", "LOC") not in entities_of(nlp(text))
    nlp.resume_training()
    for _ in range(40):
        nlp.update(examples + examples_of(nlp, NEWS_DEV)[:1])
    assert entities_of(nlp(text)) == [("zorbish garden", "LOC")]
    assert entities_of(nlp(TEXT)) == ENTITIES


def test_a_new_label_in_update_is_named(entities_model):
    nlp = spacy.load(entities_model)
    with pytest.warns(UserWarning, match="lacks the label 'FOOD'"):
        nlp.update([Example.from_dict(nlp.make_doc("Eat figs"), {"entities": [(4, 8, "FOOD")]})])


def test_without_examples_a_trained_model_stays():
    nlp, _ = with_spans()
    with pytest.raises(FstagError, match="has no spans"):
        nlp.initialize()
    assert is_right(nlp(TEXT))


def test_an_untrained_one_says_so_and_can_be_saved(tmp_path):
    nlp = spacy.blank("en")
    nlp.add_pipe("fst_spans")
    nlp.to_disk(tmp_path)
    with pytest.raises(FstagError, match="no model yet"):
        spacy.load(tmp_path)(TEXT)


def test_a_corpus_without_spans_is_named(tmp_path):
    with pytest.raises(FstagError, match="train.conllu has no entities"):
        train_on_sample("entities", tmp_path, paths__train=SAMPLE_TRAIN)


def test_a_streamed_corpus_must_be_named_for_counting(tmp_path):
    settings = NEWS_PATHS | {"training__max_epochs": -1, "corpora__train__sentences_per_doc": 1}
    settings["initialize__tokenizer__corpus"] = NEWS_TRAIN
    with pytest.raises(FstagError, match=r"initialize.components.fst_spans"):
        train_on_sample("entities", tmp_path, **settings)
    settings["initialize__components__fst_spans__corpus"] = NEWS_TRAIN
    assert entities_of(spacy.load(train_on_sample("entities", tmp_path, **settings))(TEXT))


def test_spans_that_cannot_be_used_are_counted_and_the_rest_is_learned():
    nlp = spacy.blank("en")
    nlp.add_pipe("fst_spans", config={"layers": ["terms", "ents"]})
    words, starts = ["red", "wine", "list", "Yes"], [True, False, False, True]
    docs = [Doc(nlp.vocab, words, sent_starts=starts, ents=["B-A", "O", "O", "O"]) for _ in "abcd"]
    for doc, spans in zip(docs, [[(0, 2)], [(0, 2)], [(0, 2), (1, 3)], [(2, 4)]], strict=True):
        doc.spans["terms"] = [Span(doc, *each, "T") for each in spans]
    docs[0].set_ents([], missing=[docs[0][1:3]], default="unmodified")
    examples = [Example(Doc(nlp.vocab, words), doc) for doc in docs]
    with pytest.warns(UserWarning) as caught:
        nlp.initialize(lambda: examples)
    notes = " ".join(str(each.message) for each in caught)
    assert all(
        x in notes for x in ("1 spans overlap", "1 spans cross", "1 stretches have no label")
    )
    for _ in range(10):
        nlp.update(examples)
    doc = nlp("red wine list")
    assert [span.text for span in doc.spans["terms"]] == ["red wine"]


def test_too_many_labels_are_refused():
    nlp = spacy.blank("en")
    nlp.add_pipe("fst_spans")
    doc = Doc(nlp.vocab, ["a"] * 101, ents=[f"B-L{number}" for number in range(101)])
    with pytest.raises(FstagError, match="101 labels of entities; the limit is 100"):
        nlp.initialize(lambda: [Example(doc, doc)])


def test_a_doc_depends_on_nothing_else(spans_model):
    nlp = spacy.load(spans_model)
    texts = [each.text for each in examples_of(nlp, NEWS_DEV)] + ["Anna", "Berg saw it.", TEXT]

    def spans(doc):
        return chunks_of(doc), entities_of(doc)

    together = list(map(spans, nlp.pipe(texts)))
    fresh = spacy.load(spans_model)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda text: spans(fresh(text)), texts[::-1]))[::-1] == together


def test_whitespace_changes_nothing(spans_model):
    doc = spacy.load(spans_model)("  " + TEXT.replace(" ", "\n", 5).replace(" ", "  ") + "\n")
    assert [" ".join(x.split()) for x in chunks_of(doc)] == CHUNKS
    assert [(" ".join(x.split()), label) for x, label in entities_of(doc)] == ENTITIES


def test_a_doc_without_sentences(spans_model):
    nlp = spacy.load(spans_model)
    assert is_right(nlp(Doc(nlp.vocab, [token.text for token in nlp(TEXT)])))


def test_no_span_crosses_a_given_boundary(spans_model):
    nlp = spacy.load(spans_model)
    doc = nlp.make_doc(TEXT)
    doc[1].is_sent_start = True
    doc = nlp(doc)
    assert all(span.start != 0 or span.end == 1 for span in (*doc.ents, *doc.noun_chunks))


def test_predict_changes_nothing_until_annotations_are_set(spans_model):
    nlp = spacy.load(spans_model)
    doc, component = nlp(TEXT, disable=["fst_spans"]), nlp.get_pipe("fst_spans")
    found = component.predict([doc])
    assert not doc.ents and not doc.spans
    with pytest.raises(FstagError, match="not those of these docs"):
        component.set_annotations([doc[:3].as_doc()], found)
    component.set_annotations([doc], found)
    assert is_right(doc)


def test_labels_outlast_a_memory_zone(spans_model):
    nlp = spacy.load(spans_model)
    for _ in range(2):
        with nlp.memory_zone():
            assert is_right(nlp(TEXT))
    assert is_right(nlp(TEXT))


def test_it_survives_bytes_pickling_and_workers(spans_model):
    nlp = spacy.load(spans_model)
    again = spacy.util.load_model_from_config(nlp.config).from_bytes(nlp.to_bytes())
    assert is_right(again(TEXT)) and is_right(pickle.loads(pickle.dumps(nlp))(TEXT))
    assert all(map(is_right, nlp.pipe([TEXT] * 3, n_process=2)))


def test_with_its_tagger_disabled_it_still_reads_tags(spans_model):
    doc = spacy.load(spans_model, disable=["fst_tagger"])(TEXT)
    assert is_right(doc) and not doc.has_annotation("POS")


def test_with_its_tagger_excluded_it_says_so(spans_model):
    with pytest.warns(UserWarning, match="Exclude both"):
        doc = spacy.load(spans_model, exclude=["fst_tagger"])(TEXT)
    assert len(list(doc.sents)) == 2 and not doc.has_annotation("ENT_IOB")


def test_it_reads_the_tags_that_the_doc_has(spans_model):
    nlp = spacy.load(spans_model)
    found = []
    for model in nlp("They saw the city plan."), nlp("They gave Anna the plan."):
        doc = nlp.make_doc("They zorped zim zam zum.")
        for token, other in zip(doc, model, strict=True):
            token.pos, token.tag, token.morph = other.pos, other.tag, other.morph
        found.append(chunks_of(nlp.get_pipe("fst_spans")(doc)))
    assert found == [["They", "zim zam zum"], ["They", "zim", "zam zum"]]


def test_sourced_alone_it_takes_its_tagger_along(spans_model, tmp_path):
    nlp = spacy.blank("en")
    nlp.add_pipe("fst_spans", source=spacy.load(spans_model))
    assert is_right(nlp(TEXT))
    nlp.to_disk(tmp_path)
    assert is_right(spacy.load(tmp_path)(TEXT))
    sizes = [(x / "fst_spans" / "model.fstag").stat().st_size for x in (spans_model, tmp_path)]
    assert sizes[0] < sizes[1]


def test_two_instances_coexist_and_declare_what_they_set():
    nlp = spacy.blank("en")
    for name in "ents", "noun_chunks":
        nlp.add_pipe("fst_spans", name, config={"layers": [name]})
    nlp.initialize(lambda: examples_of(nlp, NEWS_TRAIN))
    assert entities_of(nlp(TEXT)) and chunks_of(nlp(TEXT))
    assert "doc.ents" in nlp.get_pipe_meta("ents").assigns
    assert nlp.get_pipe_meta("noun_chunks").assigns == ["doc.spans"]


def test_spacys_commands_run(entities_model, tmp_path):
    references = [each.reference for each in examples_of(spacy.blank("en"), NEWS_DEV)]
    DocBin(docs=references).to_disk(tmp_path / "dev.spacy")
    assert "NER (per type)" in run_spacy("evaluate", entities_model, tmp_path / "dev.spacy").stdout
    config = entities_model / "config.cfg"
    paths = "--paths.train", NEWS_TRAIN, "--paths.dev", NEWS_DEV
    run_spacy("debug", "data", config, *paths, "--corpora.train.sentences_per_doc", 1)
    run_spacy("assemble", config, tmp_path / "assembled", "--paths.train", NEWS_TRAIN)
    assert entities_of(spacy.load(tmp_path / "assembled")(TEXT))


def test_a_corpus_with_more_layers_than_the_limit_is_refused():
    nlp = spacy.blank("en")
    nlp.add_pipe("fst_spans")
    doc = Doc(nlp.vocab, ["red", "wine"])
    for number in range(9):
        doc.spans[f"layer{number}"] = [Span(doc, 0, 2, "T")]
    with pytest.raises(FstagError, match="more than 8 layers"):
        nlp.initialize(lambda: [Example(Doc(nlp.vocab, ["red", "wine"]), doc)])
