"""A Hunspell dictionary as a speller's dictionary."""

import pytest
import spacy
from spelling_support import examples_of, firsts, toy_sentences, train

from spacy_fstag.analysers.analyser import read_analyser
from spacy_fstag.errors import FstagError
from spacy_fstag.spelling.training import hunspell

AFFIXES = """SET UTF-8
NOSUGGEST !
REP 1
REP ufff ough
SFX S Y 2
SFX S y ies y
SFX S 0 s [^y]
PFX U Y 1
PFX U 0 un .
"""
STEMS = "6\notter/SC\npony/SUC\nOslo\ndamn/S!\nenough\nriver/SC\n"


def dictionary(folder, more=""):
    (folder / "toy.aff").write_text(AFFIXES + more)
    (folder / "toy.dic").write_text(STEMS)
    return folder / "toy.dic"


def initialized(**paths):
    nlp = spacy.blank("en")
    examples = examples_of(nlp, toy_sentences(15))
    nlp.add_pipe("fst_speller").initialize(lambda: examples, nlp=nlp, **paths)
    return nlp


@pytest.mark.parametrize("setting", ["dictionary", "lexicon"])
def test_it_is_read_with_its_affixes_and_saved(setting, tmp_path):
    saved = initialized(**{setting: dictionary(tmp_path)}).get_pipe("fst_speller").to_bytes()
    model = spacy.blank("en").add_pipe("fst_speller").from_bytes(saved).speller.model
    assert firsts("otters unponies damns ottres unponeis olso enufff dmans", model) == {
        "ottres": "otters",
        "unponeis": "unponies",
        "olso": "Oslo",
        "enufff": "enough",
        "dmans": None,
    }
    assert model.dictionary.lists_all and not model.dictionary.accepts("ponys")


def test_flags_never_become_letters(tmp_path):
    (tmp_path / "alone.dic").write_text(STEMS)
    with pytest.raises(FstagError, match="needs alone.aff"):
        initialized(dictionary=tmp_path / "alone.dic")
    (tmp_path / "renamed.txt").write_text(STEMS)
    with pytest.raises(FstagError, match="flags, as in 'otter/SC'"):
        initialized(dictionary=tmp_path / "renamed.txt")
    with pytest.raises(FstagError, match="leave out the other"):
        initialized(dictionary=dictionary(tmp_path), lexicon=tmp_path / "toy.dic")


def test_compounds_are_accepted_and_suggested(tmp_path):
    model = train(toy_sentences(15), analyser=read_analyser(dictionary(tmp_path, "COMPOUNDFLAG C")))
    assert firsts("riverotters rivreotterpony rivrotter", model) == {
        "rivreotterpony": "riverotterpony",
        "rivrotter": "riverotter",
    }


def test_a_dictionary_too_large_to_list_is_asked(tmp_path, monkeypatch):
    monkeypatch.setattr(hunspell, "MAX_LISTED_FORMS", 10)
    model = train(toy_sentences(15), analyser=read_analyser(dictionary(tmp_path)))
    assert model.dictionary.listed_label("unponies") < 0
    assert firsts("unponies unponeis nuponeis", model) == {
        "unponeis": "unponies",
        "nuponeis": "unponies",
    }
