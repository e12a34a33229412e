"""Entities: their corpora, what a user can add, and the commands."""

import json

import pytest
import spacy
from commands import invoke_fstag
from pipelines import examples_of
from spacy import displacy
from spacy.tokens import DocBin
from span_support import CHUNKS, ENTITIES, TEXT, chunks_of, entities_of
from support import ASSETS, NEWS, NEWS_DEV, NEWS_TRAIN, SAMPLE_TRAIN, train_on_sample

from spacy_fstag import FstagError, build_pipeline, tag_texts
from spacy_fstag.formats.corpus.files import read_corpus

IOB = "B-PER I-PER O O O O O B-LOC I-LOC O O O O B-ORG I-ORG O".split()  # noqa: SIM905


@pytest.fixture
def nlp(entities_model):
    return spacy.load(entities_model)


def as_columns(source, target):
    docs = [each.reference for each in examples_of(spacy.blank("en"), source)]
    sentences = (sentence for doc in docs for sentence in doc.sents)
    rows = (
        [f"{x}\t{x.ent_iob_}{'-' * bool(x.ent_type)}{x.ent_type_}\n" for x in y] for y in sentences
    )
    target.write_text("\n".join(map("".join, rows)))
    return target


def test_from_raw_text_without_a_treebank(nlp):
    doc = nlp(TEXT)
    assert nlp.pipe_names == ["fst_spans"] and entities_of(doc) == ENTITIES
    assert doc.has_annotation("ENT_IOB", require_complete=True)
    assert displacy.render(doc, style="ent").count("<mark") == 3


def test_unknown_names_are_told_by_their_context(nlp):
    doc = nlp("Zorba Quill flew from Xanadu to Tlon.")
    assert entities_of(doc) == [("Zorba Quill", "PER"), ("Xanadu", "LOC"), ("Tlon", "LOC")]


def test_from_a_spacy_file(tmp_path):
    references = [each.reference for each in examples_of(spacy.blank("en"), NEWS_TRAIN)]
    DocBin(docs=references).to_disk(corpus := tmp_path / "train.spacy")
    model = train_on_sample("entities", tmp_path / "out", paths__train=corpus, paths__dev=corpus)
    assert entities_of(spacy.load(model)(TEXT)) == ENTITIES


def test_our_reader_feeds_spacys_ner():
    nlp = spacy.blank("en")
    ner = nlp.add_pipe("ner")
    nlp.initialize(lambda: examples_of(nlp, NEWS_TRAIN))
    assert ner.labels == ("LOC", "ORG", "PER")


def test_an_entity_rulers_entities_are_constraints(nlp):
    ruler = nlp.add_pipe("entity_ruler", first=True)
    ruler.add_patterns([{"label": "HILL", "pattern": "Berg", "id": "b1"}])
    doc = nlp(TEXT)
    assert entities_of(doc) == [("Anna", "PER"), ("Berg", "HILL"), *ENTITIES[1:]]
    assert doc.ents[1].id_ == "b1"


def test_blocked_tokens_stay_outside_and_overwrite_ignores_both(nlp, entities_model):
    doc = nlp.make_doc(TEXT)
    doc.set_ents([spacy.tokens.Span(doc, 0, 1, "X", kb_id="Q1")], blocked=[doc[7:9]])
    assert ("Cape Town", "LOC") not in entities_of(nlp(doc.copy()))
    doc = spacy.load(entities_model, config={"components.fst_spans.overwrite": True})(doc)
    assert entities_of(doc) == ENTITIES and not doc.ents[0].kb_id


def test_listed_names_are_evidence_and_are_saved(nlp, tmp_path):
    text = "The mayor thanked Quux. Anna Berg lived in Oslo."
    assert entities_of(nlp(text))[0] == ("Quux", "PER")
    nlp.get_pipe("fst_spans").add_names({"Quux": "ORG", "Mayor Thanked": "ORG", "lived": None})
    nlp.to_disk(tmp_path)
    expected = [("Quux", "ORG"), ("Anna Berg", "PER"), ("Oslo", "LOC")]
    assert entities_of(spacy.load(tmp_path)(text)) == expected


def test_a_name_with_a_label_that_the_model_lacks_is_refused(nlp):
    with pytest.raises(FstagError, match="no label 'FOOD'; it has LOC, ORG, PER"):
        nlp.get_pipe("fst_spans").add_names({"Fig": "FOOD"})


def test_build_takes_entities_from_other_sentences_beside_a_dictionary(tmp_path):
    (corpus := tmp_path / "people").mkdir()
    as_columns(NEWS_TRAIN, corpus / "train.iob2"), as_columns(NEWS_DEV, corpus / "test.iob2")
    (names := tmp_path / "names.txt").write_text("Quux Works\tORG\n")
    flags = "--entities", corpus, "--names", names, "--lexicon", ASSETS / "lexicons" / "english.tsv"
    done = invoke_fstag("build", SAMPLE_TRAIN, "-o", tmp_path / "model", *flags)
    assert "no trees" in done.stderr and "entities is on the test set" in done.stdout
    nlp = spacy.load(tmp_path / "model")
    assert entities_of(nlp(TEXT)) == ENTITIES and nlp.meta["performance"]["ents_f"] > 0.8
    assert entities_of(nlp("He met Quux Works.")) == [("Quux Works", "ORG")]
    assert nlp.meta["sources"][1]["name"] == "people"
    assert str(tmp_path) not in (tmp_path / "model" / "config.cfg").read_text()


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"entities": SAMPLE_TRAIN}, "train.conllu has no entities"),
        ({"entities": "absent.iob"}, "absent.iob: no such file"),
        ({"names": NEWS_DEV}, "add --entities"),
    ],
)
def test_build_refuses_at_once(tmp_path, settings, cause):
    with pytest.raises(FstagError, match=cause):
        build_pipeline(NEWS, tmp_path / "model", progress=pytest.fail, **settings)
    assert not list(tmp_path.iterdir())


def test_tag_writes_both_in_every_format(spans_model, tmp_path):
    (text := tmp_path / "text.txt").write_text(f"  {TEXT}\n\n{TEXT}\n")
    for name in "conllu", "vertical", "jsonl", "spacy":
        flags = "-o", tmp_path / f"out.{name}", "--output-format", name
        assert invoke_fstag("tag", spans_model, text, *flags).exit_code == 0
    nlp = spacy.load(spans_model)
    docs = DocBin().from_disk(tmp_path / "out.spacy").get_docs(nlp.vocab)
    assert [(chunks_of(doc), entities_of(doc)) for doc in docs] == [(CHUNKS, ENTITIES)] * 2
    first = next(read_corpus(tmp_path / "out.conllu")).spans
    assert first["ents"] == [(0, 2, "PER"), (7, 9, "LOC")] and first["noun_chunks"][1] == (
        3,
        6,
        "NP",
    )
    rows = [
        line.split("\t") for line in (tmp_path / "out.vertical").read_text().splitlines() if line
    ]
    assert [row[-1] for row in rows] == IOB * 2 and rows[3][-2] == "B-NP"
    records = [*map(json.loads, (tmp_path / "out.jsonl").read_text().splitlines())]
    for record in *records, *tag_texts(nlp, [TEXT]):
        assert record["ents"] == IOB and record["noun_chunks"] == [row[-2] for row in rows[:16]]


def test_a_text_that_is_read_in_pieces(entities_model, tmp_path):
    (text := tmp_path / "text.txt").write_text(" ".join([TEXT] * 20_000))
    done = invoke_fstag("tag", entities_model, text, "--output-format", "vertical")
    assert done.stdout.split()[1::2] == IOB * 20_000


def test_tagging_conllu_replaces_its_labels(entities_model, tmp_path):
    (wrong := tmp_path / "in.conllu").write_text(NEWS_DEV.read_text().replace("-PER", "-WHO"))
    invoke_fstag("tag", entities_model, wrong, "-o", tmp_path / "out.conllu")
    assert "WHO" not in (found := (tmp_path / "out.conllu").read_text())
    assert found.count("SpaceAfter=No") == 30 and "\tnsubj\t_\tNE=B-PER\n" in found


def test_select_needs_a_tagger(entities_model):
    done = invoke_fstag("tag", entities_model, NEWS_DEV, "--select", 3)
    assert done.exit_code == 1 and "needs a fst_tagger" in done.stderr


@pytest.mark.parametrize("raw", [[], ["--raw"]])
def test_evaluate_scores_both_by_label(spans_model, entities_model, tmp_path, raw):
    page, flags = tmp_path / "page.html", ["--compare", entities_model] * bool(raw)
    done = invoke_fstag(
        "evaluate", spans_model, NEWS_DEV, "--json", "-", "--html", page, *raw, *flags
    )
    spans = json.loads(done.stdout)["spans"]
    gold = [span.label for each in read_corpus(NEWS_DEV) for span in each.spans["ents"]]
    assert {x: y["spans"] for x, y in spans["ents"]["labels"].items()} == {
        x: gold.count(x) for x in gold
    }
    assert spans["noun_chunks"]["f1"] > 0.9 and "<h2>Noun chunks</h2>" in page.read_text()


def test_evaluate_on_a_corpus_that_has_only_entities(spans_model, entities_model, tmp_path):
    corpus = as_columns(NEWS_DEV, tmp_path / "dev.iob")
    flags = "--compare", entities_model, "--html", tmp_path / "page.html"
    shown = invoke_fstag("evaluate", spans_model, corpus, *flags).stdout
    assert "Entities" in shown and "second model\n" in shown and "Accuracy" not in shown
    done = invoke_fstag("evaluate", entities_model, SAMPLE_TRAIN)
    assert done.exit_code == 1 and "has none of the spans" in done.stderr
