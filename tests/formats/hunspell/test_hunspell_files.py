import os
import random
import warnings
from contextlib import suppress
from itertools import islice

import pytest
from analyser_samples import write_dictionary
from mutations import load, mutate

from spacy_fstag.analysers.analyser import analyser_from_bundle, read_analyser
from spacy_fstag.errors import FormatError, FstagError
from spacy_fstag.formats.bundle import bundle_from_bytes, bundle_to_bytes

AFFIXES, STEMS = "SET ISO8859-2; SFX é Y 1; SFX é 0 ő . is:x", "tűz/é po:n; a\\/b; két szó"
ROUNDS = 200 * int(os.environ.get("FSTAG_FUZZ", 1))
RICH = (
    "LANG hu; ICONV 1; ICONV x a; OCONV 1; OCONV b y; COMPOUNDMIN 1; COMPOUNDFLAG C; REP 1; "
    "REP a b; CHECKCOMPOUNDREP; COMPOUNDWORDMAX 2; COMPOUNDSYLLABLE 3 a; COMPOUNDRULE 1; "
    "COMPOUNDRULE R*S?R; CHECKCOMPOUNDPATTERN 1; CHECKCOMPOUNDPATTERN b/C a/C ä; SIMPLIFIEDTRIPLE; "
    "PFX P Y 1; PFX P a ä [^b]; SFX S Y 2; SFX S 0 s/SP .; SFX S b äi/C [ab]b ds:x",
    "a/CS; ab/CSP po:n; bä/R; a b; AB/S",
)
WORDS = ["", "\0", "\ud800", "abs", "äbss", "AÄI", "aabaäi-", "bäbä", "äa", "ab-x.", "a" * 12]


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("iso8859-2"),
        lambda text: text.replace("\n", " \r\n\r\n").encode("iso8859-2"),
        lambda text: text.replace("\n", "\r").rstrip().encode("iso8859-2"),
        lambda text: f"My own words\n\n{text}".encode("iso8859-2"),
        lambda text: text.removeprefix("3\n").encode("iso8859-2"),
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
    ],
)
def test_files_as_people_save_them(save, tmp_path):
    write_dictionary(tmp_path, AFFIXES, STEMS)
    for path in list(tmp_path.iterdir()):
        path.with_suffix(path.suffix.upper()).write_bytes(save(path.read_text("utf-8")))
        path.unlink()
    for name in "x.DIC", "x.AFF":
        analyser = read_analyser(tmp_path / name)
        assert sorted(analyser.forms()) == ["a/b", "két szó", "tűz", "tűző"]
        assert analyser("Tűző")[0][:2] == ("tűz", ("po:n", "is:x"))


@pytest.mark.parametrize(
    "affixes, stems, message",
    [
        ("SET ISCII-DEVANAGARI", "a", "x.aff, line 1: the encoding ISCII-DEVANAGARI is not known"),
        ("SET KOI8-R", "中", "x.dic, line 2: the file is UTF-8, but SET .* says koi8-r"),
        ("FLAG wide", "a", "x.aff, line 2: FLAG must be"),
        ("SFX A y ies y", "a", "x.aff, line 2: this rule comes before its header"),
        ("COMPOUNDMIN few", "a", "x.aff, line 2: COMPOUNDMIN needs a number"),
        ("AF 1; AF A", "a/1; b/2", "x.dic, line 3: the flags '2' are none of the 1 AF aliases"),
        ("", "", "x.dic: the dictionary has no words"),
        ("", "a\0", "x.dic, line 2: a NUL"),
    ],
)
def test_faulty_files(affixes, stems, message, tmp_path):
    with pytest.raises(FormatError, match=message):
        read_analyser(write_dictionary(tmp_path, affixes, stems))


def test_the_wrong_encoding_and_a_missing_partner(tmp_path):
    path = write_dictionary(tmp_path, "", "café/S", "latin-1")
    with pytest.raises(FormatError, match="line 2: byte 0xE9 is not utf-8, which SET declares"):
        read_analyser(path)
    path.with_suffix(".aff").unlink()
    with pytest.raises(FormatError, match="needs x.aff beside"):
        read_analyser(path)


@pytest.mark.parametrize(
    "affixes, stems, message",
    [
        ("ONLYROOT A; NEW", "a", r"not followed: ONLYROOT \(line 2\), NEW \(line 3\)"),
        ("", "a/S", "x.aff: gives no flag a meaning"),
        (
            "SFX A Y 3; SFX A 0 s .; REP 1; REP a b",
            "a",
            "line 2: 2 of the rows that this line",
        ),
        ("AF 1; AF A", "a;" * 60 + "b/7", "line 62: the flags '7' .*; skipped"),
    ],
)
def test_what_is_passed_by_is_named(affixes, stems, message, tmp_path):
    with pytest.warns(UserWarning, match=message):
        assert read_analyser(write_dictionary(tmp_path, affixes, stems))("a")


@pytest.mark.filterwarnings("error")
def test_what_only_tunes_hunspells_suggestions_needs_no_warning(tmp_path):
    affixes = "MAXDIFF 5; NOSPLITSUGS; ONLYMAXDIFF; MAXNGRAMSUGS 0; MAXCPDSUGS 0; SUGSWITHDOTS"
    affixes += "; NONGRAMSUGGEST N; PHONE 1; PHONE A B"
    assert read_analyser(write_dictionary(tmp_path, affixes, "a"))("a")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("words", ["latin-1", "utf-8"])
@pytest.mark.parametrize("remark", ["# Żuk", "Żuk's words", "AUTHOR Żuk", "TRY abc # Żuk"])
def test_a_remark_may_be_in_another_encoding(remark, words, tmp_path):
    path = write_dictionary(tmp_path, f"{remark}; SET ISO8859-1; SFX S Y 1; SFX S 0 s .", "")
    path.write_bytes("1\n# Żuk\n\tŻuk\n".encode() + "année/S\n".encode(words))
    assert sorted(read_analyser(path).forms()) == ["année", "années"]


def large_dictionary(folder):
    affixes = "; ".join(f"SFX {x} Y 2; SFX {x} 0 {x.lower()} .; SFX {x} 0 o ." for x in "ABCDE")
    return write_dictionary(folder, affixes, ";".join(f"w{n}/{'ABCDE'[n % 5]}" for n in range(500)))


@pytest.mark.parametrize("suffix", [".dic", ".aff"])
def test_a_file_that_is_cut_off_is_refused(suffix, tmp_path):
    path = large_dictionary(tmp_path).with_suffix(suffix)
    data = path.read_bytes()
    line_ends = [place + 1 for place, byte in enumerate(data) if byte == 10]
    for size in [len(data) * 57 // 100, *line_ends[1 : -20 if suffix == ".dic" else -1 : 3]]:
        path.write_bytes(data[:size])
        with pytest.raises(FormatError, match=f"x{suffix}, line .* is cut off"):
            read_analyser(path)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("count", [b"1", b"400", b"510"])
def test_the_count_may_be_rough(count, tmp_path):
    path = large_dictionary(tmp_path)
    path.write_bytes(path.read_bytes().replace(b"500", count, 1))
    assert read_analyser(path)("w499e")


def use(analyser):
    for word in WORDS:
        assert all(isinstance(found.lemma, str) for found in analyser(word))
        analyser.suggests(word)
    assert all(isinstance(form, str) for form in islice(analyser.forms(), 50))
    return bool(analyser("abs"))


def test_fuzz_dictionary_files(tmp_path):
    rng, worked = random.Random(0), 0
    pieces = ["", "0", "/", ";", " ", "[", "*", "(", "9" * 30, "FLAG long;", "COMPLEXPREFIXES;"]
    for _ in range(ROUNDS):
        texts = list(RICH)
        for _ in range(3):
            side = rng.randrange(2)
            text, place = texts[side], rng.randrange(len(texts[side]))
            texts[side] = text[:place] + rng.choice(pieces) + text[place + rng.randrange(3) :]
        with suppress(FstagError), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            worked += use(read_analyser(write_dictionary(tmp_path, *texts)))
    assert 0 < worked < ROUNDS


def test_fuzz_saved_dictionaries(tmp_path):
    data = bundle_to_bytes("x", read_analyser(write_dictionary(tmp_path, *RICH)).to_bundle())
    rng, worked = random.Random(0), 0
    for _ in range(3 * ROUNDS):
        bundle = bundle_from_bytes("x", data)
        mutate(bundle, rng)
        if (analyser := load(analyser_from_bundle, bundle)) is not None:
            worked += use(analyser)
    assert 0 < worked < 3 * ROUNDS
