import importlib.util
import shutil

import pytest
import spacy
from analyser_samples import ENGLISH
from spacy.util import registry
from support import ROOT, train_on_sample

from spacy_fstag.analysers.analyser import read_analyser, write_transducer
from spacy_fstag.errors import FstagError
from spacy_fstag.pipeline.analysers import find_analyser

ODD_WORDS = ["", " ", "\0", "\ud800", "a" * 5000, "-", "#", "\U0001f600"]


@registry.misc("test.English.v1")
def make_english():
    analyser = read_analyser(ENGLISH)
    return lambda word: 1 / 0 if word == "fatal" else analyser(word)


def test_voikko():
    pytest.importorskip("pyvoikko")
    analyser = find_analyser("spacy_fstag.Voikko.v1")
    [reading] = analyser("Kirjakaupassa")
    assert reading.segments == ("kirja", "kauppa") and "SIJAMUOTO=sisaolento" in reading.tags
    assert not any(len(analyser(word)) > 1 for word in ODD_WORDS)


def test_bin():
    pytest.importorskip("islenska")
    analyser = find_analyser("spacy_fstag.Bin.v1")
    assert analyser("hestinum")[0][:2] == ("hestur", ("kk", "ÞGF", "ET", "gr"))
    assert analyser("tölvuhestinum")[0].segments == ("tölvu", "hestur")
    assert not any(len(analyser(word)) > 1 for word in ODD_WORDS)


def test_a_missing_extra_says_what_to_install(monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    with pytest.raises(FstagError, match=r"spacy-fstag\[voikko\]"):
        find_analyser("spacy_fstag.Voikko.v1")


@pytest.mark.parametrize(
    "config, name", [("unigram", "a.tsv"), ("hmm2", "a.att"), ("augmented", "a.hfstol")]
)
def test_a_lexicon_travels_inside_the_model(config, name, tmp_path):
    if name == "a.tsv":
        shutil.copy(ENGLISH, tmp_path / name)
    else:
        write_transducer(tmp_path / name, read_analyser(ENGLISH).transducer)
    model = train_on_sample(config, tmp_path, paths__lexicon=tmp_path / name)
    (tmp_path / name).unlink()
    assert [token.tag_ for token in spacy.load(model)("the geese")] == ["DT", "NNS"]
    assert find_analyser(str(model))("geese")[0].lemma == "goose"


def test_a_function_in_the_config(tmp_path):
    text = (ROOT / "configs" / "hmm2.cfg").read_text().replace("analyser = null\n", "")
    config = tmp_path / "config.cfg"
    config.write_text(text + '\n[components.fst_tagger.analyser]\n@misc = "test.English.v1"\n')
    nlp = spacy.load(train_on_sample(config, tmp_path))
    with pytest.raises(FstagError, match="'fatal': ZeroDivisionError"):
        nlp("a fatal word")
    assert nlp("the geese")[1].tag_ == "NNS"
