import numpy as np
import pytest
import spacy
from commands import invoke_fstag
from pipelines import accuracy, examples_of, tags_of, trained
from spacy.tokens import Doc
from spacy.training import Example
from support import ASSETS, SAMPLE_DEV, SAMPLE_TRAIN, train_on_sample, treebank_file

from spacy_fstag.errors import FstagError
from spacy_fstag.formats.corpus.files import read_corpus
from spacy_fstag.tagging.tagger import Tagger
from spacy_fstag.training.adaptation.new_labels import with_labels

WORDS = ["We", "like", "zorbs", "."]


@pytest.fixture
def nlp(pipeline_model):
    return spacy.load(pipeline_model)


def adapt(nlp, words, times=1, **columns):
    nlp.get_pipe("fst_tagger").adapt([Doc(nlp.vocab, words, **columns)] * times)


def test_a_new_word_and_its_lemma_are_learned_and_saved(nlp, tmp_path):
    assert nlp("We like zorbs.")[2].tag_ != "UH"
    adapt(nlp, WORDS, 2, tags=["PRP", "VBP", "UH", "."], lemmas=["we", "like", "zorbus", "."])
    nlp.to_disk(tmp_path)
    for each in nlp, spacy.load(tmp_path):
        token = each("They like zorbs.")[2]
        assert (token.tag_, token.pos_, token.lemma_) == ("UH", "INTJ", "zorbus")


def test_one_column_of_one_token_is_enough(nlp):
    labels = nlp.get_pipe("fst_tagger").labels
    doc = nlp.make_doc("We like zorbs.")
    doc[2].pos_ = "ADV"
    nlp.get_pipe("fst_tagger").adapt([Example(doc, doc)] * 2)
    assert tags_of(nlp("We like zorbs."))[1:3] == ["VBP", "RB"]
    assert nlp.get_pipe("fst_tagger").labels == labels


def test_a_lemma_alone_is_learned_for_any_letter_case(nlp):
    adapt(nlp, WORDS, lemmas=["", "", "zorbus", ""])
    assert nlp("We like zorbs.")[2].lemma_ == "zorbus"
    lemmatizer = nlp.get_pipe("fst_tagger").tagger.lemmatizer
    (tag,) = {tag for _, tag, _ in lemmatizer.listed_entries()}
    assert lemmatizer.lemmatize(["Zorbs", "zorbs"], np.array([tag, -1])) == ["zorbus", "zorbs"]


def test_a_new_label_is_learned_even_for_a_common_word(nlp, tmp_path):
    before = accuracy(nlp)
    adapt(nlp, WORDS, 2, tags=["", "", "PRODUCT", ""])
    assert nlp("They like zorbs.")[2].tag_ == "PRODUCT" and accuracy(nlp) >= before - 0.01
    adapt(nlp, ["He", "reads", "the", "book"], 3, tags=["", "", "ARTICLE", ""])
    nlp.to_disk(tmp_path)
    doc = spacy.load(tmp_path)("She likes the zorbs.")
    assert (doc[2].tag_, doc[2].pos_, doc[3].tag_) == ("ARTICLE", "DET", "PRODUCT")


def test_new_labels_alone_change_no_tag_or_probability(nlp):
    tagger = nlp.get_pipe("fst_tagger").tagger
    grown = Tagger(with_labels(tagger.model, {("A", "X", "_"): 0, ("B", "NOUN", "_"): 3}))
    sentences = [sentence.words for sentence in read_corpus(SAMPLE_DEV)]
    old, new = (each.tag_sentences(sentences, confidence=True) for each in (tagger, grown))
    assert (old.tags.tolist(), old.lemmas) == (new.tags.tolist(), new.lemmas)
    assert new.confidence == pytest.approx(old.confidence, abs=1e-5)


@pytest.mark.parametrize("config", ["hmm2", "augmented", "unigram"])
def test_a_counted_model_adapts(config, tmp_path):
    nlp = spacy.load(train_on_sample(config, tmp_path))
    adapt(nlp, WORDS, 3, tags=["PRP", "VBP", "PRODUCT", "."])
    assert tags_of(nlp("We like zorbs.")) == ["PRP", "VBP", "PRODUCT", "."]


def test_an_analyser_rules_and_a_factor_survive_a_new_label(tmp_path):
    (tmp_path / "a.cg3").write_text('SELECT (VB) IF (0 ("<man>")) ;\n')
    (tmp_path / "a.att").write_text("0 0 <other> <other> 0\n0\n")
    files = {"lexicon": ASSETS / "lexicons" / "english.tsv", "rules": tmp_path / "a.cg3"}
    nlp = trained(files=files | {"factor": tmp_path / "a.att"})
    texts = ["The man sleeps.", *(sentence.text for sentence in read_corpus(SAMPLE_DEV))]
    adapt(nlp, WORDS, 2, tags=["PRP", "VBP", "PRODUCT", "."])
    nlp.to_disk(tmp_path / "out")
    nlp = spacy.load(tmp_path / "out")
    assert nlp("We like zorbs.")[2].tag_ == "PRODUCT"
    assert not any("PRODUCT" in tags_of(doc) for doc in nlp.pipe(texts))
    model = nlp.get_pipe("fst_tagger").tagger.model
    assert model.rules and model.factors and model.mapping


def test_nothing_to_learn_leaves_the_model_alone(nlp):
    before = nlp.get_pipe("fst_tagger").to_bytes()
    for docs in [], [nlp.make_doc("No tags here.")], ["a string"]:
        with pytest.raises(FstagError):
            nlp.get_pipe("fst_tagger").adapt(docs)
    assert nlp.get_pipe("fst_tagger").to_bytes() == before


def test_a_loaded_model_gains_from_adapt_and_loses_nothing_by_update(tmp_path):
    train, dev = (treebank_file(f"ud-2.5/Wolof-WTB/{x}.conllu.gz") for x in ("train", "dev"))
    model = train_on_sample("pipeline", tmp_path, paths__train=train, paths__dev=None)
    scores = {}
    for way in "none", "update", "adapt":
        nlp = spacy.load(model)
        examples = examples_of(nlp, dev)
        few = examples[::9]
        if way == "adapt":
            nlp.get_pipe("fst_tagger").adapt(few)
        for _ in range(10 if way == "update" else 0):
            nlp.update(few)
        scores[way] = nlp.evaluate([x for i, x in enumerate(examples) if i % 9])["pos_acc"]
    assert scores["adapt"] > scores["none"] and scores["update"] >= scores["none"]


def test_from_picking_sentences_to_an_adapted_pipeline(pipeline_model, tmp_path):
    easy, hard = "The dog sleeps.", "Blick zorbs quux the frobbing gnarl."
    (tmp_path / "a.txt").write_text(f"{easy}\n{hard}\n{hard}\n{easy}\nShe wugs a blen.\n")
    flags = "--input-format", "lines", "--select", 2
    picked = invoke_fstag("tag", pipeline_model, tmp_path / "a.txt", *flags).stdout
    texts = [line[9:] for line in picked.splitlines() if line.startswith("# text")]
    assert texts == [hard, "She wugs a blen."]
    rows = [line.split("\t") for line in picked.splitlines()]
    for row in (row for row in rows if row[1:2] == ["quux"]):
        row[2:6] = ["quuxus", "SYM", "NEW", "_"]
    (tmp_path / "a.conllu").write_text("".join("\t".join(row) + "\n" for row in rows * 2))
    arguments = "adapt", pipeline_model, tmp_path / "a.conllu", "-o", tmp_path / "out"
    done = invoke_fstag(*arguments)
    assert done.exit_code == 0 and "1 new labels\n  'NEW|SYM'" in done.stderr, done.output
    token = spacy.load(tmp_path / "out")(hard)[2]
    assert (token.tag_, token.pos_, token.lemma_) == ("NEW", "SYM", "quuxus")
    assert "exists already" in invoke_fstag(*arguments).stderr


def test_a_corpus_with_upos_alone_makes_no_label_without_features(pipeline_model, tmp_path):
    rows = [line.split("\t") for line in SAMPLE_DEV.read_text("utf-8").splitlines()]
    for row in (row for row in rows if row[0].isdigit()):
        row[2], row[4], row[5] = "___"
    (tmp_path / "a.conllu").write_text("".join("\t".join(row) + "\n" for row in rows), "utf-8")
    done = invoke_fstag("adapt", pipeline_model, tmp_path / "a.conllu", "-o", tmp_path / "out")
    assert " 0 new labels" in done.stderr


def two_columns(path, field):
    rows = (zip(s.words, getattr(s, field), strict=True) for s in read_corpus(SAMPLE_DEV))
    path.write_text("\n".join("".join(f"{a}\t{b}\n" for a, b in row) for row in rows), "utf-8")
    return path


def test_two_columns_without_a_header_go_to_the_column_of_their_values(nlp, tmp_path):
    table = two_columns(tmp_path / "a.tsv", "pos")
    done = invoke_fstag("adapt", nlp.path, table, "-o", tmp_path / "out")
    assert " 0 new labels" in done.stderr, done.output
    adapted = spacy.load(tmp_path / "out")
    before, after = (each.evaluate(examples_of(each, SAMPLE_DEV)) for each in (nlp, adapted))
    assert after["pos_acc"] > before["pos_acc"] and after["tag_acc"] >= before["tag_acc"]


def test_features_and_lemmas_among_the_tags_go_to_their_columns(nlp):
    labels = nlp.get_pipe("fst_tagger").labels
    adapt(nlp, ["We", "like", "zorbs", "."], 2, tags=["we", "like", "zorbus", ""])
    adapt(nlp, ["We", "like", "blick", "."], 2, tags=["", "", "Number=Plur", ""])
    assert nlp("We like zorbs.")[2].lemma_ == "zorbus"
    assert str(nlp("We like blick.")[2].morph) == "Number=Plur"
    assert nlp.get_pipe("fst_tagger").labels == labels


def test_upos_goes_to_the_tags_of_a_model_that_has_learned_it_there(tmp_path):
    nlp = trained(path=two_columns(tmp_path / "a.tsv", "pos"))
    adapt(nlp, WORDS, 2, pos=["PRON", "VERB", "ADV", "PUNCT"])
    assert nlp("We like zorbs.")[2].tag_ == "ADV"


def test_upos_is_refused_by_a_model_of_other_tags(tagger_model, tmp_path):
    table = two_columns(tmp_path / "a.tsv", "pos")
    done = invoke_fstag("adapt", tagger_model, table, "-o", tmp_path / "out")
    assert done.exit_code == 1 and "a.tsv: its tags (XPOS) look like UPOS" in done.stderr
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    "spoil",
    [
        lambda s: {"tags": [f"{tag}0" for tag in s.tags]},
        lambda s: {"tags": [*s.tags[1:], s.tags[0]]},
        lambda s: {"lemmas": [*s.lemmas[1:], s.lemmas[0]]},
    ],
    ids=["another tag set", "tags a row off", "lemmas a row off"],
)
def test_corrections_that_would_ruin_the_model_are_refused(nlp, spoil):
    tagger = nlp.get_pipe("fst_tagger")
    docs = [Doc(nlp.vocab, each.words, **spoil(each)) for each in read_corpus(SAMPLE_TRAIN)]
    before = tagger.to_bytes()
    with pytest.raises(FstagError, match=r"would change about \d+% of the .* --force"):
        tagger.adapt(docs)
    assert tagger.to_bytes() == before and "performance" in nlp.meta
    tagger.adapt(docs, force=True)
    assert tagger.to_bytes() != before


def test_a_new_label_outlasts_the_memory_zone_that_it_was_learned_in(nlp):
    columns = {"tags": ["", "", "PRODUCT", ""], "morphs": ["", "", "Brand=Yes", ""]}
    with nlp.memory_zone():
        adapt(nlp, WORDS, 2, **columns)
    with nlp.memory_zone():
        assert nlp("We like zorbs.")[2].tag_ == "PRODUCT"
    for _ in range(2):
        token = nlp("We like zorbs.")[2]
        assert (token.tag_, str(token.morph)) == ("PRODUCT", "Brand=Yes")


def test_each_new_label_adds_little_to_the_file_and_nothing_to_the_counted_costs(nlp, tmp_path):
    tagger = nlp.get_pipe("fst_tagger")
    size, cells = len(tagger.to_bytes()), len(tagger.tagger.model.counted.packed[0])
    words = [f"zorb{chr(97 + i // 26)}{chr(97 + i % 26)}" for i in range(300)]
    tagger.adapt(Doc(nlp.vocab, ["The", x, "sleeps"], tags=["", f"NEW-{x}", ""]) for x in words)
    assert len(tagger.to_bytes()) - size < 2500 * len(words)
    assert len(tagger.tagger.model.counted.packed[0]) == cells
    nlp.to_disk(tmp_path)
    docs = spacy.load(tmp_path).pipe(f"The {word} sleeps." for word in words)
    assert [doc[1].tag_ for doc in docs] == [f"NEW-{word}" for word in words]


def test_words_without_a_correction_leave_nothing_in_the_model(nlp):
    tagger = nlp.get_pipe("fst_tagger")
    keys = tagger.tagger.model.network.keys.tolist()
    adapt(nlp, ["Xqzvwk", "likes", "the", "dog"], 20, tags=["", "", "", "NN"])
    with_secret = set(tagger.tagger.model.network.keys.tolist()) - set(keys)
    other = spacy.load(nlp.path)
    adapt(other, ["Jfhgbp", "likes", "the", "dog"], 20, tags=["", "", "", "NN"])
    found = other.get_pipe("fst_tagger").tagger.model.network.keys.tolist()
    assert set(found) - set(keys) == with_secret and b"Xqzvwk" not in nlp.to_bytes()


def test_an_address_is_kept_only_if_its_tag_was_corrected(nlp):
    doc = nlp("We write to Ann@Example.org and use Node.js today.")
    (term,) = (token for token in doc if token.text.startswith("Node"))
    term.tag_, term.pos_, term.morph = "UH", "INTJ", nlp.make_doc("a")[0].morph
    nlp.get_pipe("fst_tagger").adapt([doc] * 5)
    assert b"ann@example.org" not in nlp.to_bytes().lower()
    assert nlp.get_pipe("fst_tagger").tagger.is_known(term.text)
