"""What a dictionary accepts. Where Hunspell's library is installed, it must say the same."""

import ctypes.util
import pickle
import random
import warnings
from contextlib import contextmanager
from itertools import islice, product
from pathlib import Path

import pytest
from analyser_samples import write_dictionary

from spacy_fstag.analysers.analyser import read_analyser
from spacy_fstag.analysers.reading import Reading

PLURAL = "SFX S Y 2; SFX S 0 s [^y]; SFX S y ies y"
FREE = "COMPOUNDMIN 2; COMPOUNDFLAG C"
# The .aff file, the .dic file, right words and wrong words.
CASES = {
    "affixes": (
        f"{PLURAL}; PFX R Y 1; PFX R 0 re .; PFX U N 1; PFX U 0 un .",
        "try/SR; do/SU; y/S",
        "try tries retries undo dos",
        "trys undos untry ies redo",
    ),
    "twofold": (
        f"{PLURAL}; SFX A Y 1; SFX A 0 able/SU .; PFX U Y 1; PFX U 0 un .",
        "drink/A",
        "drinkables undrinkable undrinkables",
        "drinks undrink drinkableable",
    ),
    "two prefixes": (
        "COMPLEXPREFIXES; PFX A Y 1; PFX A 0 tek .; PFX B Y 1; PFX B 0 met/A o[^x]",
        "ouro/B; oxo/B",
        "metouro tekmetouro",
        "tekouro mettekouro metoxo",
    ),
    "circumfix": (
        "CIRCUMFIX X; PFX A Y 1; PFX A 0 leg/X .; SFX C Y 2; SFX C 0 obb .; SFX C 0 ik/AX .",
        "nagy/C",
        "nagyobb legnagyik",
        "nagyik legnagyobb legnagy",
    ),
    "full strip": ("FULLSTRIP; SFX A Y 1; SFX A go went go", "go/A", "go went", "gowent"),
    "bound and forbidden": (
        f"NEEDAFFIX N; FORBIDDENWORD F; FORBIDWARN; WARN W; {PLURAL}",
        "scissor/NS; sheep/S; sheeps/F; teh/W",
        "scissors sheep",
        "scissor sheeps Sheeps teh",
    ),
    "case": (
        "KEEPCASE K; SFX M Y 1; SFX M 0 's .",
        "cat; Oslo; NATO/M; iPod/M; kg/K",
        "Cat CAT OSLO NATO'S IPOD IPOD'S kg",
        "cAt oslo Nato Ipod ipod Kg KG",
    ),
    "sharp s": ("CHECKSHARPS", "Straße; groß", "STRASSE GROSS Groß", "Strasse gross"),
    "turkish": ("LANG tr_TR", "ılık; iyi; İzmir", "Ilık ILIK İyi İYİ İzmir", "Iyi İlık izmir"),
    "stops, numbers and breaks": (
        "",
        "etc.; cat; e-mail",
        "etc. cat. 1,000.5 cat-cat -cat e-mail-cat cat-12 ...",
        "etc 1,,0 cat-dog " + "-".join(["cat"] * 11),
    ),
    "own breaks": ("BREAK 2; BREAK /; BREAK ^'", "a; b", "a/b 'a", "a-b a'"),
    "conversions": (
        "IGNORE \u0301; ICONV 2; ICONV ’ '; ICONV ij ĳ",
        "o'er; vrĳ; за\u0301мок",
        "o’er vrij замок замо\u0301к",
        "oer vri",
    ),
    "long flags": ("FLAG long; SFX Aa Y 1; SFX Aa 0 s .", "a/BbAa; b/aA", "as", "bs"),
    "numbered flags": ("FLAG num; SFX 10 Y 1; SFX 10 0 s .", "a/1,10; b/1,100", "as", "bs"),
    "wide flags": ("FLAG UTF-8; SFX é Y 1; SFX é 0 s .", "a/é; b/è", "as", "bs"),
    "aliases": ("AF 2; AF X; AF SX; " + PLURAL, "a/2; b/1", "as", "bs"),
    "compounds": (
        f"{FREE}; COMPOUNDWORDMAX 3; CHECKCOMPOUNDDUP; {PLURAL}",
        "sun/CS; hat/CS; a/C; top",
        "sunhat sunhats hatsunhat",
        "sunshat sunsun asun suntop sunhatsunhat",
    ),
    "places in compounds": (
        "COMPOUNDBEGIN B; COMPOUNDMIDDLE M; COMPOUNDEND E; COMPOUNDPERMITFLAG P; "
        "ONLYINCOMPOUND O; FORCEUCASE U; SFX L Y 1; SFX L 0 s/BPO .",
        "arbeit/LE; zeit/E; teil/M; weg/EU",
        "arbeitszeit arbeitsteilzeit Arbeitsweg",
        "arbeits arbeitzeit teilzeit arbeitsteil arbeitsweg",
    ),
    "joints": (
        f"{FREE}; CHECKCOMPOUNDTRIPLE; SIMPLIFIEDTRIPLE; CHECKCOMPOUNDCASE; "
        "CHECKCOMPOUNDPATTERN 2; CHECKCOMPOUNDPATTERN t/X g; CHECKCOMPOUNDPATTERN o b z",
        "glass/C; sko/C; Bo/C; hat/CX; hit/C; bar/C",
        "glassko hitglass skzar",
        "glasssko hatBo hatglass skobar",
    ),
    "likely misspellings": (
        f"{FREE}; CHECKCOMPOUNDREP; REP 1; REP i y",
        "bi/C; cycle/C; bycycle; ice/C; cream/C; ice cream",
        "biice creamice",
        "bicycle icecream",
    ),
    "rules": (
        "COMPOUNDMIN 1; ONLYINCOMPOUND c; COMPOUNDRULE 2; COMPOUNDRULE n*1t; COMPOUNDRULE n*mp?p",
        "1/n1; 2/nm; 1st/p; 1th/tc; 2th/tc",
        "21st 112th 1221st",
        "1th 11st 22th",
    ),
    "syllables": (
        "LANG hu_HU; COMPOUNDFLAG C; COMPOUNDWORDMAX 2; COMPOUNDSYLLABLE 4 aeo; SFX A Y 1; "
        "SFX A 0 ban .",
        "kor/CA; tea/CA",
        "korteakor korteakorban teatea",
        "teakortea",
    ),
}


@contextmanager
def hunspell(path):
    if (name := ctypes.util.find_library("hunspell-1.7")) is None:
        pytest.skip("Hunspell's library is not installed")
    library = ctypes.CDLL(name)
    library.Hunspell_create.restype = ctypes.c_void_p
    handle = ctypes.c_void_p(library.Hunspell_create(bytes(path.with_suffix(".aff")), bytes(path)))
    yield lambda word: bool(library.Hunspell_spell(handle, word.encode()))
    library.Hunspell_destroy(handle)


@pytest.mark.parametrize("name", CASES)
def test_right_and_wrong_words(name, tmp_path):
    affixes, stems, right, wrong = CASES[name]
    analyser = read_analyser(write_dictionary(tmp_path, affixes, stems))
    words = right.split() + wrong.split()
    assert list(filter(analyser.accepts, words)) == list(filter(analyser, words)) == right.split()


@pytest.mark.parametrize("name", CASES)
def test_hunspell_expects_the_same(name, tmp_path):
    affixes, stems, right, wrong = CASES[name]
    with hunspell(write_dictionary(tmp_path, affixes, stems)) as accepts:
        assert list(filter(accepts, right.split() + wrong.split())) == right.split()


@pytest.mark.parametrize("name", ["en_US", "hu_HU", "de_DE"])
def test_real_dictionaries_agree_with_hunspell(name):
    path, rng = Path("/usr/share/hunspell", f"{name}.dic"), random.Random(0)
    if not path.exists():
        pytest.skip(f"{path} is not installed")
    with hunspell(path) as accepts, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        analyser = read_analyser(path)
        words = rng.sample(list(islice(analyser.forms(), 30_000)), 500)
        words += [word + rng.choice(["s", "en", "ban", "okat"]) for word in words]
        words += [rng.choice(words) + rng.choice(words).lower() for _ in range(500)]
        words += [word.upper() for word in words[::5]]
        verdicts = list(map(accepts, words))
    assert 0.3 < sum(verdicts) / len(words) < 0.8
    assert sum(map(bool.__ne__, verdicts, map(analyser.accepts, words))) <= len(words) / 200


def test_fields_are_the_tags_and_give_the_lemma(tmp_path):
    affixes = "SFX S Y 1; SFX S 0 s . is:pl; SFX A Y 1; SFX A 0 able/S . ds:able"
    stems = "drink/SA po:verb_tr ph:drinc; feet\tst:foot po:noun is:pl; Oslo po:name"
    analyser = read_analyser(write_dictionary(tmp_path, affixes, stems))
    assert analyser("Drinks") == (Reading("drink", ("po:verb", "po:verb_tr", "is:pl")),)
    assert analyser("drinkables")[0].lemma == "drinkable"
    assert analyser("feet") == (Reading("foot", ("po:noun", "is:pl")),)
    assert analyser("OSLO") == (Reading("Oslo", ("po:name", "Capitalized")),)


def test_without_fields_flags_and_letters_are_the_tags(tmp_path):
    affixes = f"{FREE}; {PLURAL}; PFX R Y 1; PFX R 0 re ."
    analyser = read_analyser(write_dictionary(tmp_path, affixes, "try/SRC; sun/C"))
    tags = ("af:S", "fl:R,S", "fl:R", "fl:S", "sfx:ies", "sfx:y>ies")
    assert analyser("tries") == (Reading("try", tags),)
    assert analyser("suntries") == (Reading("sun#try", tags, 0.0, ("sun", "try")),)
    assert [reading.lemma for reading in analyser("retries")] == ["try", "retry"]
    assert pickle.loads(pickle.dumps(analyser))("sun-tries")[0].segments == ("sun-", "try")


@pytest.mark.parametrize("name", ["affixes", "twofold", "two prefixes", "circumfix", "case"])
def test_the_listed_forms_are_the_accepted_words(name, tmp_path):
    affixes, stems, right, _ = CASES[name]
    analyser = read_analyser(write_dictionary(tmp_path, affixes, stems))
    forms = list(analyser.forms())
    assert all(map(analyser.accepts, forms))
    assert {word.lower() for word in right.split()} <= {form.lower() for form in forms}
    assert "Ipod" not in forms


def test_what_a_speller_asks(tmp_path):
    affixes = f"NOSUGGEST N; {FREE}; {PLURAL}; TRY ab; KEY qw|as; MAP 1; MAP ß(ss); REP 1; "
    path = write_dictionary(tmp_path, affixes + "REP ^alot$ a_lot", "darn/NSC; cat/SC ph:kat")
    analyser = read_analyser(path)
    words = ["cats", "Catcat", "darns", "catdarn", "cat-cat", "12"]
    assert all(map(analyser.accepts, words))
    assert list(filter(analyser.suggests, words)) == ["cats", "Catcat"]
    replacements = [("^alot$", "a lot"), ("kat", "cat")]
    assert analyser.replacements() == replacements


def test_a_word_with_countless_splits_is_answered(tmp_path):
    affixes = "COMPOUNDMIN 1; COMPOUNDFLAG C; CHECKCOMPOUNDPATTERN 1; CHECKCOMPOUNDPATTERN a b; "
    affixes += "COMPOUNDRULE 1; COMPOUNDRULE C*C*C*X; BREAK 2; BREAK ^a; BREAK a$"
    stems = "; ".join(["b/C", *(f"{'a' * size}/C" for size in range(1, 9))])
    analyser = read_analyser(write_dictionary(tmp_path, affixes, stems))
    for size, end in product((60, 290), ("c", "cb", "ca")):
        assert analyser("a" * size + end) == ()
    assert analyser("a" * 60) and not analyser("a" * 300)
