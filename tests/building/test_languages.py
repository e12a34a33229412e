"""A pipeline has its language's class, and cuts alike whatever is installed."""

import pickle
import pkgutil
import sys
from types import SimpleNamespace

import pytest
import spacy
import spacy.lang
from treebanks import french, write_treebank

from spacy_fstag import build_pipeline
from spacy_fstag.building.languages import spacy_language
from spacy_fstag.errors import FstagError
from spacy_fstag.pipeline.tokenizer.fallback import REQUIRED_PACKAGES, RuleBasedCutter

CODES = [each.name for each in pkgutil.iter_modules(spacy.lang.__path__) if each.ispkg]


@pytest.fixture(autouse=True)
def without_packages(monkeypatch):
    for name in "sudachipy", "natto", "pythainlp", "pythainlp.tokenize", "pyvi":
        monkeypatch.setitem(sys.modules, name, None)


@pytest.fixture
def table(tmp_path):
    """It records no spacing."""
    (tmp_path / "a.tsv").write_text("a\tX\nb\tY\n.\tP\n\n" * 5)
    return tmp_path / "a.tsv"


def test_every_class_is_found():
    assert list(map(spacy_language, CODES)) == CODES
    names = {"no": "nb", "Norwegian": "nb", "no_nynorsk": "nn", "no_nynorsklia": "nn", "JA": "ja"}
    names |= {"pt-BR": "pt", "fra": "fr", "Bengali": "bn", "Ancient Greek": "grc", "zh_gsd": "zh"}
    names |= dict.fromkeys(["cy", "Old French", "Turkish German", "lex_attrs", ""])
    assert {name: spacy_language(name) for name in names} == names


def test_the_languages_whose_tokenizers_need_packages_are_known():
    own = [code for code in CODES if spacy.util.get_lang_class(code).Defaults.config]
    for code in own:
        if code in REQUIRED_PACKAGES:
            with pytest.raises(ImportError):
                spacy.blank(code)
        assert "".join(RuleBasedCutter(code, is_trained=False)("(a)")) == "(a)"
    assert REQUIRED_PACKAGES.keys() <= set(own)


@pytest.mark.filterwarnings("ignore:the tokenizer finds only")
@pytest.mark.parametrize(
    ("lang", "code"), [("no", "nb"), ("nn", "nn"), *((x, x) for x in ("ja", "ko", "th", "vi"))]
)
def test_a_pipeline_has_its_stop_words(tmp_path, lang, code):
    build_pipeline(write_treebank(tmp_path / "a.conllu", french(9)), tmp_path / "out", lang=lang)
    nlp = pickle.loads(pickle.dumps(spacy.load(tmp_path / "out")))
    stops = spacy.util.get_lang_class(code).Defaults.stop_words
    assert (nlp.lang, nlp.meta["name"], len(nlp.meta["requirements"])) == (code, "a", 1)
    assert all(nlp.vocab[word].is_stop for word in stops if word.islower() or word.isalpha())
    assert nlp("Le chat dort.")[-1].pos_ == "PUNCT"


def test_an_installed_package_changes_nothing(tmp_path, table, monkeypatch):
    with pytest.warns(UserWarning, match="no spacing"):
        build_pipeline(table, tmp_path / "out", lang="vi")
    before = [token.text for token in spacy.load(tmp_path / "out")("Hà Nội, a/b (c).")]
    monkeypatch.setitem(sys.modules, "pyvi", SimpleNamespace(ViTokenizer=None))
    assert [token.text for token in spacy.load(tmp_path / "out")("Hà Nội, a/b (c).")] == before
    assert "," in before


@pytest.mark.filterwarnings("ignore:the corpus records no spacing")
def test_a_package_that_is_used_is_required(tmp_path, table, monkeypatch):
    with pytest.warns(UserWarning, match="pip install pythainlp"):
        assert build_pipeline(table, tmp_path / "neutral", lang="th").lang == "xx"
    with monkeypatch.context() as installed:
        installed.setitem(sys.modules, "pythainlp.tokenize", SimpleNamespace(word_tokenize=list))
        nlp = build_pipeline(table, tmp_path / "out", lang="th")
        assert len(nlp("abab")) == 4 and "pythainlp" in nlp.meta["requirements"]
    with pytest.raises(FstagError, match="pip install pythainlp"):
        spacy.load(tmp_path / "out")("abab")
