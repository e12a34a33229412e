import gzip

import pytest
from analyser_samples import (
    KINSHIP,
    cheapest,
    compile_with_hfst,
    hfst_lookup,
    random_arcs,
    random_words,
    run_tool,
    transducer_of,
)

from spacy_fstag.analysers.analyser import read_analyser, write_transducer
from spacy_fstag.errors import FormatError

CATS = "0\t1\tc\tc\n1\t2\t@0@\t+N\t1.5\n2\t0.25\n"


def outputs(path, words):
    lookup = read_analyser(path).lookup
    return {word: cheapest(lookup.outputs(word)) for word in words}


def saved(tmp_path, data):
    path = tmp_path / "analyser"
    path.write_bytes(data.encode() if isinstance(data, str) else data)
    return path


@pytest.mark.parametrize("seed", range(10))
def test_hfst_and_we_read_each_others_files_alike(seed, tmp_path):
    transducer, words = transducer_of(*random_arcs(seed)), random_words(seed)
    text, ours = tmp_path / "a.att", tmp_path / "ours.hfstol"
    write_transducer(text, transducer)
    write_transducer(ours, transducer)
    theirs = compile_with_hfst(text, tmp_path / "theirs.hfstol")
    expected = hfst_lookup(theirs, words)
    assert any(expected.values())
    assert hfst_lookup(ours, words) == expected
    printed = saved(tmp_path, run_tool("hfst-fst2txt", ours))
    for path in text, ours, theirs, printed:
        assert outputs(path, words) == expected


def test_both_formats_round_trip(tmp_path):
    for seed in range(30):
        arcs, finals = random_arcs(seed)
        transducer = transducer_of([*arcs, (0, 5, " ", "a\tb")], finals)
        paths, words = [tmp_path / "a.att", tmp_path / "a.hfstol"], [" ", *random_words(seed)]
        for path in paths:
            write_transducer(path, transducer)
        assert outputs(paths[0], words) == outputs(paths[1], words)
        assert "a\tb" in outputs(paths[0], words)[" "]


def test_unweighted_gzipped_and_joined_hfst_files(tmp_path):
    kinship = compile_with_hfst(KINSHIP, tmp_path / "a.hfstol", "-O").read_bytes()
    cats = compile_with_hfst(saved(tmp_path, CATS), tmp_path / "b.hfstol").read_bytes()
    found = outputs(saved(tmp_path, gzip.compress(kinship + cats)), ["äidin", "c"])
    assert found == {"äidin": {"äiti+N+Sg+Gen": 0}, "c": {"c+N": 1.75}}


@pytest.mark.parametrize(
    "text",
    [
        "\ufeff" + CATS.replace("\n", "\r\n\r\n"),
        CATS.replace("\t", " "),
        CATS.rstrip(),
        "2\t0.25\n0\t1\tc\tc\t0\n1\t2\t@0@\t+N\t1.5",
        CATS.replace("\n", "  \n"),
        CATS.replace("@0@", "<eps>"),
        CATS.replace("@0@", "@_EPSILON_SYMBOL_@"),
        CATS.replace(".", ","),
        "0\t1\tc\tc\t0.0\t\n1\t2\tε\t+N\t1.5\t\n2\t0.25\n",
        "7\t3\tc\tc\n3\t900000000000\t@0@\t+N\t1.5\n900000000000\t0.25\n",
        "1\t2\t@0@\t+N\t1.5\n2\t0.25\n0\t1\tc\tc\n",
        "0\t1\tx\tx\n1\n--\n" + CATS,
        CATS + "0\t2\tc\tnever\tinf\n",
    ],
)
def test_dialects_of_att_text(text, tmp_path):
    assert outputs(saved(tmp_path, text), ["c"]) == {"c": {"c+N": 1.75}}


@pytest.mark.parametrize(
    "text, message",
    [
        (CATS.replace("1.5", "heavy"), "line 2: the weight 'heavy'"),
        (CATS.replace("1.5", "nan"), "line 2: the weight 'nan'"),
        (CATS + "x\t1\ta\ta\n", "line 4: the state 'x'"),
        (CATS + "0\t1\ta\n", "line 4: the arc has no output"),
        (CATS + "0\t1\ta\ta\t0\tmore\n", "line 4: expected"),
        (CATS + "0\t9\ta\ta\n", "line 4: the arc leads to state 9"),
        ("0\t1\ta\ta\n1\t0\tb\tb\n", "no state is final"),
        ("0\t1\t97\t98\n1\n", "labels are numbers"),
    ],
)
def test_malformed_att_text(text, message, tmp_path):
    with pytest.raises(FormatError, match=message):
        read_analyser(saved(tmp_path, text))


@pytest.mark.parametrize("name", ["a.att", "a.hfstol"])
def test_a_file_that_is_cut_off_is_refused(name, tmp_path):
    write_transducer(tmp_path / name, read_analyser(KINSHIP).transducer)
    data = (tmp_path / name).read_bytes()
    # Text that lacks only the end of its last arc cannot be told from a whole transducer.
    for size in range(0, len(data) - 8, 5):
        with pytest.raises(FormatError):
            read_analyser(saved(tmp_path, data[:size]))


@pytest.mark.parametrize("name, symbol", [("a.att", "a\nb"), ("a.hfstol", "\0")])
def test_a_symbol_that_a_format_cannot_hold_leaves_no_file(name, symbol, tmp_path):
    with pytest.raises(FormatError):
        write_transducer(tmp_path / name, transducer_of([(0, 1, "a", symbol)], {1: 0}))
    assert not list(tmp_path.iterdir())
