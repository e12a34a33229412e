"""The files of lttoolbox, foma, HFST and OpenFst, as those tools write them."""

import gzip
import os
import random
import shutil
import warnings
from contextlib import suppress

import pytest
from analyser_samples import KINSHIP, run_tool

from spacy_fstag.analysers.analyser import analyser_from_bundle, read_analyser
from spacy_fstag.analysers.reading import Reading
from spacy_fstag.errors import FormatError, FstagError
from spacy_fstag.formats.migrations import migrate

ENTRIES = {
    "dímelo": "decir<v>+me<p>+lo<p>",
    "gave up": "give<v># up",
    "ε": "ε<n>",
    "λ": "λ<n>",
    "a:😀": "a/😀<n>",
    "+": "+<p>",
}
READINGS = {
    "dímelo": ("decir", ("v", "+me<p>", "+lo<p>")),
    "gave up": ("give up", ("v",)),
    "ε": ("ε", ("n",)),
    "a:😀": ("a/😀", ("n",)),
    "+": ("+", ("p",)),
}
LEXC = "Multichar_Symbols +N +Pl\nLEXICON Root\nsea% dog N ;\nLEXICON N\n+N+Pl:s # ;\n"


def write_dix(path, entries, attributes=""):
    def markup(text):
        text = text.replace("<", '<s n="').replace(">+", '"/§<j/§').replace(">", '"/>')
        return text.replace("§", ">").replace("# ", "#<b/>").replace(" up", "<b/>up")

    tags = "".join(f'<sdef n="{tag}"/>' for tag in ("n", "v", "p", "compound-only-L", "compound-R"))
    rows = (f"<e{attributes}><p><l>{markup(a)}</l><r>{markup(b)}</r></p></e>" for a, b in entries)
    section = f'<section id="main" type="standard">{"".join(rows)}</section>'
    text = f"<dictionary><alphabet/><sdefs>{tags}</sdefs>{section}</dictionary>"
    path.write_text(f'<?xml version="1.0"?>\n<!-- <e> -->\n{text}', "utf-8")
    return path


def compile_dix(dix, direction="lr"):
    run_tool("lt-comp", direction, dix, dix.with_name(direction))
    return dix.with_name(direction)


def compile_lexc(folder):
    (folder / "lexc").write_text(LEXC)
    run_tool("foma", "-e", f"read lexc {folder}/lexc", "-e", f"save stack {folder}/net", "-s")
    return folder / "net"


def readings(path):
    analyser = read_analyser(path)
    return {word: found[:2] for word in READINGS for found in analyser(word)}


def test_a_dictionary_in_each_of_its_forms(tmp_path):
    dix = write_dix(tmp_path / "source", ENTRIES.items())
    binary = compile_dix(dix)
    (tmp_path / "printed").write_bytes(run_tool("lt-print", binary))
    (tmp_path / "expanded").write_bytes(run_tool("lt-expand", dix))
    # Before release 3.5 there were no marks.
    old = binary.read_bytes().replace(b"LTTB" + bytes(8), b"").replace(b"LTTD" + bytes(8), b"")
    (tmp_path / "old").write_bytes(old)
    for name in "source", "lr", "printed", "expanded", "old":
        assert readings(tmp_path / name) == READINGS, name
    with pytest.warns(UserWarning, match="turned round"):
        assert readings(compile_dix(dix, "rl")) == READINGS


def test_weights_and_compounds_of_lttoolbox(tmp_path):
    entries = [("dogs", "dog<n><compound-only-L>"), ("day", "day<n><compound-R>")]
    analyser = read_analyser(compile_dix(write_dix(tmp_path / "dix", entries, ' w="-0.75"')))
    assert analyser("Dogsday") == (Reading("dog#day", ("n", "dog<n>+"), -1.5, ("dog", "day")),)
    assert analyser("daydogs") == analyser("dayday") == ()


def test_an_analyser_of_an_old_model_keeps_its_readings(tmp_path):
    bundle = read_analyser(write_dix(tmp_path / "dix", ENTRIES.items())).to_bundle()
    assert analyser_from_bundle(bundle)("dímelo")[0].lemma == "decir"
    del bundle["joins_words"]
    migrate("tagger", {"tagset": {}, "analyser": bundle})
    assert analyser_from_bundle(bundle)("dímelo")[0][:2] == ("decir#me#lo", ("p",))


def test_a_generator_of_foma_is_turned_round(tmp_path):
    with pytest.warns(UserWarning, match="net: reads tags and writes words"):
        assert read_analyser(compile_lexc(tmp_path))("sea dogs") == (
            Reading("sea dog", ("N", "Pl")),
        )


@pytest.mark.parametrize("tags", [["+N"], ["NOUN"], list("+N")], ids=["marked", "bare", "spelt"])
def test_the_direction_is_told_from_the_tags(tags, saved):
    for pairs in (
        [("ch", "ch"), *(("@0@", t) for t in tags)],
        [("ch", "ch"), *((t, "@0@") for t in tags)],
    ):
        arcs = "".join(f"{i}\t{i + 1}\t{a}\t{b}\n" for i, (a, b) in enumerate(pairs))
        with warnings.catch_warnings(record=True) as notes:
            warnings.simplefilter("always")
            assert read_analyser(saved(f"{arcs}{len(pairs)}\n"))("ch")[0].lemma == "ch"
        assert len(notes) == (pairs[1][1] == "@0@")


@pytest.mark.parametrize("second, passes", [("P.b.x", True), ("P.b.y", False), ("N.b.x", False)])
def test_the_flag_that_compares_two_features(second, passes, saved):
    symbols = ["@P.a.x@", f"@{second}@", "@E.a.b@", "@E.c.d@", "w"]
    arcs = "".join(f"{i}\t{i + 1}\t{symbol}\t{symbol}\n" for i, symbol in enumerate(symbols))
    assert read_analyser(saved(arcs + "5\n"))("w") == (Reading("w", ()),) * passes


def test_an_unknown_symbol_is_never_named_in_a_lemma(saved):
    unknown = "@_UNKNOWN_SYMBOL_@"
    arcs = f"0\t1\ta\t{unknown}\n0\t1\t{unknown}\t{unknown}\n1\t2\t@0@\t@_IDENTITY_SYMBOL_@\n2\n"
    analyser = read_analyser(saved(arcs))
    assert [analyser(word)[0].lemma for word in "a?"] == ["\ufffd\ufffd", "?\ufffd"]


@pytest.mark.parametrize("kind", ["openfst-tropical", "foma"])
def test_other_formats_of_hfst_are_converted_or_refused(kind, tmp_path, monkeypatch):
    (tmp_path / "a").write_bytes(gzip.compress(run_tool("hfst-txt2fst", "-f", kind, KINSHIP)))
    assert read_analyser(tmp_path / "a")("äidin") == read_analyser(KINSHIP)("äidin") != ()
    monkeypatch.setattr(shutil, "which", lambda program: None)
    with pytest.raises(FormatError, match="Install HFST.*hfst-fst2fst -w -i .*a -o analyser"):
        read_analyser(tmp_path / "a")


@pytest.mark.parametrize(
    "data, message",
    [
        (b"<dictionary><alphabet/></dictionary>", "lt-comp lr .*file analyser.bin"),
        (b"\xd6\xfd\xb2\x7e\x06\0\0\0vector", "fstprint .*file analyser.att"),
        (f"! \xe9\n{LEXC}".encode("latin-1"), "a lexc source.*foma -e 'read lexc"),
        (b"define V [a|e];\nregex V+;\n", "a foma or xfst script"),
        (random.Random(0).randbytes(500), "a binary file of no kind that is read"),
        (b"LTTB" + bytes(8) + b"\1", "lttoolbox binary: it is cut off"),
        (b"##foma-net 1.0##\n##props##\n", "foma binary: it is cut off"),
    ],
    ids=["dix", "openfst", "lexc", "script", "random", "lttoolbox", "foma"],
)
def test_files_that_are_refused_by_their_content(data, message, tmp_path, monkeypatch):
    monkeypatch.setattr(shutil, "which", lambda program: None)
    (tmp_path / "file").write_bytes(data)
    with pytest.raises(FormatError, match=message):
        read_analyser(tmp_path / "file")


def test_a_failing_converter_is_quoted(tmp_path):
    dix = write_dix(tmp_path / "dix", [("a", "a<n>")])
    compile_dix(dix)
    with pytest.raises(FormatError, match="`lt-comp lr .*` failed: .*Undefined symbol"):
        read_analyser(write_dix(dix, [("a", "a<undeclared>")]))


@pytest.mark.parametrize("tool", ["lttoolbox", "foma"])
def test_fuzz_binaries(tool, tmp_path):
    if tool == "foma":
        data = gzip.decompress(compile_lexc(tmp_path).read_bytes())
    else:
        data = compile_dix(write_dix(tmp_path / "dix", ENTRIES.items(), ' w="2"')).read_bytes()
    rng, worked, rounds = random.Random(0), 0, 250 * int(os.environ.get("FSTAG_FUZZ", 1))
    for _ in range(rounds):
        place = rng.randrange(12, len(data))
        piece = rng.choice([b"", b"\xff\xff\xff\xff", b"-", b"9" * 12, b" 1", rng.randbytes(1)])
        (tmp_path / "file").write_bytes(data[:place] + piece + data[place + rng.randrange(2) :])
        with suppress(FstagError), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            worked += any(map(read_analyser(tmp_path / "file"), ["sea dogs", "dímelo"]))
    assert 0 < worked < rounds
