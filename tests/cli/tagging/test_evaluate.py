import json

import pytest
import spacy
from commands import invoke_fstag
from spacy.tokens import Doc
from support import SAMPLE_DEV

from spacy_fstag.formats.corpus.files import read_corpus
from spacy_fstag.reports import collect

SENTENCES = list(read_corpus(SAMPLE_DEV))
TAGS = [tag for sentence in SENTENCES for tag in sentence.tags]


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def report(*args):
    result = invoke_fstag("evaluate", *args, "--json", "-")
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


def refusal(*args):
    result = invoke_fstag("evaluate", *args)
    assert result.exit_code == 1 and result.stderr.startswith("error: "), result.output
    return result.stderr


def test_accuracy_is_that_of_the_pipeline(morphology_model):
    nlp = spacy.load(morphology_model)
    marks = [[i == 0 for i in range(len(sentence.words))] for sentence in SENTENCES]
    docs = [Doc(nlp.vocab, s.words, sent_starts=m) for s, m in zip(SENTENCES, marks, strict=True)]
    tokens = [token for doc in nlp.pipe(docs) for token in doc]
    found = report(morphology_model, SAMPLE_DEV)
    assert found["columns"] == ["tag", "pos", "morph"]
    for column, field in ("tag", "tags"), ("pos", "pos"), ("lemma", "lemmas"):
        gold = [value for sentence in SENTENCES for value in getattr(sentence, field)]
        right = [getattr(t, f"{column}_") == value for t, value in zip(tokens, gold, strict=True)]
        assert found["by_column"][column]["overall"] == sum(right) / len(right)
    assert 0.5 < found["accuracy"]["overall"] <= found["lattice"]["recall"]["overall"]


def test_table_json_and_page_agree(tagger_model, tmp_path):
    result = invoke_fstag(
        "evaluate", tagger_model, SAMPLE_DEV, "--json", "r.json", "--html", "r.html"
    )
    found = json.loads((tmp_path / "r.json").read_text())
    for text in result.stdout, (tmp_path / "r.html").read_text("utf-8"):
        assert f"{100 * found['accuracy']['unseen']:.2f}" in text
        assert found["confusions"][0]["examples"][0]["word"] in text


def test_batches_change_nothing(morphology_model, monkeypatch):
    whole = report(morphology_model, SAMPLE_DEV)
    monkeypatch.setattr(collect, "_BATCH", 3)
    assert report(morphology_model, SAMPLE_DEV) == whole


def test_a_mapping_applies_to_both_sides_and_pools_confidence(tagger_model, tmp_path):
    labels = {*spacy.load(tagger_model).get_pipe("fst_tagger").labels, *TAGS}
    (tmp_path / "map.tsv").write_text("".join(f"{label}\tANY\n" for label in labels))
    plain = report(tagger_model, SAMPLE_DEV)
    mapped = report(tagger_model, SAMPLE_DEV, "--mapping", "map.tsv")
    assert plain["accuracy"]["overall"] < mapped["accuracy"]["overall"] == 1
    assert mapped["confusions"] == [] and mapped["lattice"]["recall"]["overall"] == 1
    lowest = [each["confidence"]["coverage"][-1]["threshold"] for each in (plain, mapped)]
    assert lowest[0] < lowest[1]


def test_the_order_of_features_does_not_matter(morphology_model, tmp_path):
    text = SAMPLE_DEV.read_text()
    swapped = text.replace("Definite=Def|PronType=Art", "PronType=Art|Definite=Def")
    (tmp_path / "swapped.conllu").write_text(swapped)
    assert swapped != text
    expected = report(morphology_model, SAMPLE_DEV)["accuracy"]
    assert report(morphology_model, "swapped.conllu")["accuracy"] == expected


def test_a_model_does_not_differ_from_itself(morphology_model):
    found = report(morphology_model, SAMPLE_DEV, "--compare", morphology_model)
    test = found["comparison"]["mcnemar"]["overall"]
    assert test == {"only_first": 0, "only_second": 0, "p": 1}


def test_any_pipeline_can_be_the_second_model(tagger_model):
    nouns = spacy.blank("en")
    nouns.add_pipe("attribute_ruler").add([[{}]], {"TAG": "NN"})
    nouns.to_disk("nouns")
    comparison = report(tagger_model, SAMPLE_DEV, "--compare", "nouns")["comparison"]
    assert comparison["accuracy"]["overall"] == TAGS.count("NN") / len(TAGS)
    result = invoke_fstag("evaluate", tagger_model, SAMPLE_DEV, "--compare", "nouns")
    assert "The first model is better" in result.stdout


def test_columns_that_cannot_be_scored_are_named(tagger_model, morphology_model):
    assert "cannot score pos" in refusal(tagger_model, SAMPLE_DEV, "--column", "pos")
    both = morphology_model, SAMPLE_DEV, "--compare", tagger_model
    assert "sets no pos" in refusal(*both, "--column", "pos")
    assert list(report(*both)["comparison"]["by_column"]) == ["tag"]
    assert report(*both, "--column", "tag")["columns"] == ["tag"]


@pytest.mark.parametrize(
    ("table", "cause"),
    [("NN\tA\nNN\tB\n", "'NN' is mapped to 'A' and to 'B'"), ("x\ty\n", "no tag of its first")],
)
def test_a_wrong_mapping_is_refused(tagger_model, tmp_path, table, cause):
    (tmp_path / "map.tsv").write_text(table)
    assert cause in refusal(tagger_model, SAMPLE_DEV, "--mapping", "map.tsv")


def test_a_misspelt_tag_in_a_mapping_is_reported(tagger_model, tmp_path):
    (tmp_path / "map.csv").write_text("NNS,NN\nvbz,VB\n")
    result = invoke_fstag("evaluate", tagger_model, SAMPLE_DEV, "--mapping", "map.csv")
    assert result.exit_code == 0 and "1 tag(s) not in the corpus: 'vbz'" in result.stderr


def test_bad_input_is_refused(tagger_model, tmp_path):
    untagged = tmp_path / "untagged.conllu"
    untagged.write_text(text := "1\tword" + "\t_" * 8 + "\n")
    spacy.blank("en").to_disk("blank")
    assert "the corpus has no tags" in refusal(tagger_model, untagged)
    assert "no such file" in refusal(tagger_model, "missing.conllu")
    assert "no trained pipeline" in refusal("missing", SAMPLE_DEV)
    assert "it has none" in refusal("blank", SAMPLE_DEV)
    assert "the same file" in refusal(tagger_model, SAMPLE_DEV, "--json", "a", "--html", "a")
    assert "also an input" in refusal(tagger_model, untagged, "--json", untagged.name)
    assert untagged.read_text() == text
