"""`tag_texts`, as a service would use it."""

import gc
import itertools
import json
import weakref
from concurrent.futures import ThreadPoolExecutor

import pytest
import spacy

from spacy_fstag import FstagError, tag_texts
from spacy_fstag.pipeline.streaming import texts as module
from spacy_fstag.text import workspace


@pytest.fixture(params=["pipeline", "morphology"])
def nlp(request):
    """With the learned tokenizer, and with spaCy's."""
    return spacy.load(request.getfixturevalue(f"{request.param}_model"))


def test_a_text_becomes_plain_columns(nlp):
    found, empty, blank = tag_texts(nlp, ["  The dogs\nsleep.", "", " \n"], confidence=True)
    assert json.loads(json.dumps(found)) == found
    assert found["words"] == ["The", "dogs", "sleep", "."]
    assert (found["starts"], found["ends"]) == ([2, 6, 11, 16], [5, 10, 16, 17])
    assert (found["tags"][1], found["pos"][1], found["lemmas"][1]) == ("NNS", "NOUN", "dog")
    assert found["sent_starts"] == [True, False, False, False]
    assert all(0 < sure <= 1 for sure in found["confidence"])
    assert empty == blank == {key: [] for key in found}


def test_texts_are_read_as_they_are_asked_for(nlp):
    assert next(tag_texts(nlp, itertools.repeat("It sleeps.")))["words"] == ["It", "sleeps", "."]


def test_threads_agree_and_keep_nothing_without_bound(nlp, monkeypatch):
    texts = [" ".join(f"The zorb{i}x{j}s sleep." for j in range(30)) for i in range(200)]
    strings, expected = len(nlp.vocab.strings), list(tag_texts(nlp, texts))
    monkeypatch.setattr(workspace, "MAX_MEMORY", 3 << 20)

    def request(text):
        with nlp.memory_zone():
            return next(tag_texts(nlp, [text]))

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(request, texts)) == expected
    assert len(nlp.vocab.strings) == strings
    runners = module._idle_runners[nlp]
    assert 1 <= len(runners) <= 4
    assert all(len(runner._workspace.forms.texts) < 5000 for runner in runners)


def test_a_changed_pipeline_is_followed(nlp):
    assert next(tag_texts(nlp, ["The C++/CLI sleeps"]))["lemmas"][1] != "cli"
    nlp.get_pipe("fst_tagger").add_terms({"C++/CLI": {"tags": "NN", "lemma": "cli"}})
    assert next(tag_texts(nlp, ["The C++/CLI sleeps"]))["lemmas"] == ["the", "cli", "sleep"]


@pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")
def test_the_caches_go_with_the_pipeline(pipeline_model):
    nlp = spacy.load(pipeline_model)
    list(tag_texts(nlp, ["It sleeps."]))
    runner = weakref.ref(module._idle_runners[nlp][0])
    del nlp
    gc.collect()
    assert runner() is None


def test_taggers_run_in_order(tagger_model, morphology_model):
    nlp = spacy.load(tagger_model)
    nlp.get_pipe("fst_tagger").add_terms({"dogs": "VB"})
    nlp.add_pipe("fst_tagger", "second", source=spacy.load(morphology_model))
    [found], doc = tag_texts(nlp, ["The dogs sleep."]), nlp("The dogs sleep.")
    assert (found["tags"][1], found["lemmas"][1]) == (doc[1].tag_, doc[1].lemma_) == ("VB", "dog")


def test_components_that_need_docs_are_named(nlp):
    nlp.add_pipe("sentencizer")
    with pytest.warns(UserWarning, match="does not run sentencizer"):
        tag_texts(nlp, [])


@pytest.mark.parametrize(
    ("texts", "cause"), [("One", "several texts"), ([None], "not NoneType"), (["a" * 11], "is 10")]
)
def test_wrong_texts_are_refused(nlp, texts, cause):
    nlp.max_length = 10
    with pytest.raises(FstagError, match=cause):
        list(tag_texts(nlp, texts))


def test_a_pipeline_needs_a_tagger():
    with pytest.raises(FstagError, match="with a fst_tagger"):
        tag_texts(spacy.blank("en"), [])
