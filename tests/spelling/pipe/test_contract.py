"""What spaCy and its users expect of the speller as a component."""

import hashlib
import itertools
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
import spacy
from spacy.cli.debug_config import debug_config
from spacy.cli.package import get_third_party_dependencies
from spacy.tokens import Doc, DocBin
from spacy.util import ignore_error
from spelling_support import (
    annotations,
    examples_of,
    marked,
    nlp_of,
    shared_nlp,
    toy_nlp,
    toy_sentences,
    train,
)
from support import ASSETS, ROOT, SAMPLE_DEV, SAMPLE_TRAIN, train_on_sample

from spacy_fstag.errors import FormatError, FstagError

TEXTS = ["Teh xat sat in the huose.", "We will xat qzqzqz.", "", "The dog slept.", "In Londn  xat"]


def results(nlp, **options):
    return [annotations(doc) for doc in nlp.pipe(TEXTS, **options)]


def initialized(sentences, config=None, **settings):
    nlp = spacy.blank("en")
    speller = nlp.add_pipe("fst_speller", config=config or {})
    speller.initialize(lambda: examples_of(nlp, sentences), nlp=nlp, **settings)
    return nlp


@spacy.registry.misc("tests.otters.v1")
def make_otters():
    return lambda word: ["otter+N"] if word == "otter" else []


def test_attributes():
    doc = shared_nlp()("The huose slept.")
    assert [token._.is_misspelled for token in doc] == [False, True, False, False]
    assert doc[0]._.suggestions == [] and doc[1]._.suggestions[0] == ("house", pytest.approx(1))
    assert not doc.has_annotation("SENT_START") and not doc.has_annotation("TAG")
    assert shared_nlp().make_doc("huose")._.corrected is None
    assert "doc._.corrected" in shared_nlp().get_pipe_meta("fst_speller").assigns


def test_spacy_train_with_every_file_gives_a_model_that_needs_none(tmp_path):
    files = {
        "dictionary": "otter 5\nbadger 3\n",
        "errors": "ottr\totter\n",
        "text": "The otter sat.\n",
        "ngrams": "the otter 4\n<s> the otter 2\notter 9\n",
        "lexicon": (ASSETS / "lexicons" / "kinship.att").read_text("utf-8"),
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text, "utf-8")
    paths = {f"paths__{name}": tmp_path / name for name in files}
    best = train_on_sample("speller", tmp_path / "out", **paths)
    for name in files:
        (tmp_path / name).unlink()
    nlp = spacy.load(best)
    assert nlp("Teh bagder sat on the ottr.")._.corrected == "The badger sat on the otter."
    file = "fst_speller/model.fstag"
    assert (best / file).read_bytes() == (best.with_name("model-last") / file).read_bytes()
    assert get_third_party_dependencies(nlp.config)[0].replace("_", "-").startswith("spacy-fstag")


def test_the_config_is_complete():
    overrides = {"paths.train": str(SAMPLE_TRAIN), "paths.dev": str(SAMPLE_DEV)}
    debug_config(ROOT / "configs" / "speller.cfg", overrides=overrides)
    config = spacy.util.load_config(ROOT / "configs" / "speller.cfg")
    assert config["nlp"]["pipeline"] == ["fst_speller"]


def test_the_same_data_give_the_same_bytes_in_another_process():
    script = (
        "import hashlib, spelling_support as s; "
        "nlp = s.nlp_of(s.train(errors=[('teh', 'the')])); "
        "print(hashlib.sha1(nlp.get_pipe('fst_speller').to_bytes()).hexdigest())"
    )
    other = subprocess.run(
        [sys.executable, "-c", script], cwd=ROOT / "tests", capture_output=True, text=True
    )
    assert other.returncode == 0, other.stderr
    saved = nlp_of(train(errors=[("teh", "the")])).get_pipe("fst_speller").to_bytes()
    assert other.stdout.strip() == hashlib.sha1(saved).hexdigest()


def test_a_streamed_sample_is_refused_unless_the_corpus_is_named():
    nlp = spacy.blank("en", config={"training": {"max_epochs": -1}})
    speller = nlp.add_pipe("fst_speller")
    examples = examples_of(nlp, toy_sentences(100))
    with pytest.raises(FstagError, match="only 100 examples"):
        speller.initialize(lambda: examples, nlp=nlp)
    speller.initialize(lambda: examples, nlp=nlp, corpus=SAMPLE_DEV)
    assert not speller.speller.model.dictionary.accepts("helsinki")


def test_a_failed_initialize_and_an_update_change_nothing(tmp_path):
    nlp = toy_nlp()
    speller, examples = nlp.get_pipe("fst_speller"), examples_of(nlp, toy_sentences(5))
    before = speller.to_bytes()
    with pytest.raises(FstagError, match="needs text"):
        nlp.initialize()
    with pytest.raises(FormatError, match="missing.txt"):
        speller.initialize(lambda: examples, dictionary=tmp_path / "missing.txt")
    with pytest.raises(FstagError, match="edit_costs"):
        speller.initialize(lambda: examples, edit_costs="free")
    nlp.update(examples)
    assert speller.to_bytes() == before


def test_an_untrained_speller_says_so_and_can_be_saved():
    nlp = spacy.blank("en")
    speller = nlp.add_pipe("fst_speller")
    speller.from_bytes(speller.to_bytes())
    with pytest.raises(FstagError, match="no model yet"):
        nlp("teh")
    nlp.set_error_handler(ignore_error)
    assert list(nlp.pipe(["teh"])) == []


def test_scores_skip_tokens_that_do_not_align():
    nlp = shared_nlp()
    sentences = [
        marked("the huose sat near a garden-huose their", huose="house", their="there"),
        marked("the qzqzq sat"),
    ]
    scores = nlp.evaluate(examples_of(nlp, sentences))
    assert [scores[f"spell_{name}"] for name in ("first", "five", "p", "r")] == [0.5] * 4
    assert nlp.evaluate(examples_of(nlp, toy_sentences(2)))["spell_first"] is None


def test_results_depend_on_no_batch_cache_or_thread():
    expected = [annotations(toy_nlp()(text)) for text in TEXTS[:2]]
    nlp = toy_nlp()
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda size: results(nlp, batch_size=size), [1, 2, 3, 100] * 3))
    assert all(each == found[0] for each in found) and found[0][:2] == expected


def test_whitespace_changes_no_suggestion():
    plain, spaced = map(shared_nlp(), ["we will xat there", " we  will\nxat \t there "])
    assert annotations(plain)[1] == annotations(spaced)[1]


def test_given_sentence_boundaries_are_used():
    def scores(starts):
        doc = Doc(shared_nlp().vocab, ["we", "will", "xat"], sent_starts=starts)
        return shared_nlp()(doc)[2]._.suggestions

    assert scores([True, False, False])[0][0] == "eat"
    assert scores([True, False, True]) == shared_nlp()("xat")[0]._.suggestions


def test_words_that_are_spacy_symbols():
    assert [t._.is_misspelled for t in shared_nlp()("det root ID the")] == [True, True, True, False]


def test_memory_zones():
    nlp = toy_nlp()
    size = len(nlp.vocab.strings)
    for _ in range(2):
        with nlp.memory_zone():
            assert nlp("the huose gardn")._.corrected == "the house garden"
    assert len(nlp.vocab.strings) == size


def test_pipe_is_lazy_and_predict_changes_nothing():
    nlp = shared_nlp()
    speller = nlp.get_pipe("fst_speller")
    endless = map(nlp.make_doc, itertools.repeat("huose"))
    assert next(speller.pipe(endless, batch_size=2))._.corrected == "house"
    doc = nlp.make_doc("huose")
    found = speller.predict([doc])
    assert doc.user_data == {}
    speller.set_annotations([doc], found)
    assert doc._.corrected == "house"


@pytest.mark.parametrize("overwrite", [False, True])
def test_overwrite(overwrite):
    nlp = toy_nlp(overwrite=overwrite)
    doc = nlp.make_doc("the huose gardn")
    doc[0]._.is_misspelled, doc[1]._.is_misspelled = True, False
    assert nlp(doc)._.corrected == ("the house garden" if overwrite else "the huose garden")
    assert doc[0]._.is_misspelled is not overwrite


def test_a_sourced_second_speller_coexists():
    nlp = toy_nlp(max_suggestions=1)
    nlp.add_pipe("fst_speller", name="second", source=toy_nlp())
    assert len(nlp("xat")[0]._.suggestions) == 1
    assert len(nlp("xat", disable=["fst_speller"])[0]._.suggestions) > 1


def test_saving_pickling_and_workers(tmp_path):
    nlp, expected = shared_nlp(), results(shared_nlp())
    nlp.to_disk(tmp_path)
    assert results(spacy.load(tmp_path)) == expected
    assert results(nlp, n_process=2, batch_size=2) == expected
    copy = pickle.loads(pickle.dumps(nlp.get_pipe("fst_speller")))
    assert annotations(copy(nlp.make_doc(TEXTS[0]))) == expected[0]
    stored = DocBin(docs=nlp.pipe(TEXTS), store_user_data=True).to_bytes()
    assert list(map(annotations, DocBin().from_bytes(stored).get_docs(nlp.vocab))) == expected

    assert len(copy.to_bytes(exclude=["model"])) < 200
    file = tmp_path / "fst_speller" / "model.fstag"
    file.write_bytes(file.read_bytes()[:-9])
    copy.from_disk(file.parent, exclude=["model"])
    with pytest.raises(FormatError, match="model.fstag: truncated"):
        copy.from_disk(file.parent)


def test_an_analyser_function_comes_from_the_config(tmp_path):
    nlp = initialized(toy_sentences(15), {"analyser": {"@misc": "tests.otters.v1"}})
    nlp.to_disk(tmp_path)
    assert spacy.load(tmp_path)("the otetr")._.corrected == "the otter"
    with pytest.raises(FormatError, match="analyser function"):
        toy_nlp().get_pipe("fst_speller").from_disk(tmp_path / "fst_speller")
