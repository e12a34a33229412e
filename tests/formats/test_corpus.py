import csv
import gzip
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from spacy_fstag.formats.passage import scan
from support import ASSETS, treebank_file

from spacy_fstag.errors import FormatError, FstagError
from spacy_fstag.formats import conllu, text
from spacy_fstag.formats.corpus import read_corpus, read_file
from spacy_fstag.formats.sentence import Sentence

CONLLU = """\
# newpar
# text = I don't kno, "#"
1 I I PRON PRP Case=Nom 4 nsubj _ _
2-3 don't _ _ _ _ _ _ _ _
2 do do AUX VBP _ 4 aux _ _
3 n't not PART RB _ 4 advmod _ _
4 kno know VERB VB Typo=Yes 0 root _ CorrectForm=know|SpaceAfter=No
4.1 it it PRON PRP _ _ _ 4:obj _
5 , , PUNCT , _ 4 punct _ _
6 " " PUNCT `` _ 7 punct _ SpaceAfter=No
7 # # SYM # _ 4 obj _ _

1-2 dalla _ _ _ _ _ _ _ SpaceAfter=No
1 da _ _ _ _ _ _ _ _
2 la la DET RD _ _ _ _ _
3 _ _ SYM ! Typo=Yes _ _ _ _

"""
CONLLU = "\n".join(x if x[:1] == "#" else x.replace(" ", "\t") for x in CONLLU.split("\n"))
SENTENCES = [
    Sentence(
        ["I", "do", "n't", "kno", ",", '"', "#"],
        ["PRP", "VBP", "RB", "VB", ",", "``", "#"],
        ["PRON", "AUX", "PART", "VERB", "PUNCT", "PUNCT", "SYM"],
        ["Case=Nom", "_", "_", "Typo=Yes", "_", "_", "_"],
        ["I", "do", "not", "know", ",", '"', "#"],
        [True, False, True, False, True, False, True],
        starts_paragraph=True,
        typos={3: "know"},
        heads=[4, 4, 4, 0, 4, 7, 4],
        deps=["nsubj", "aux", "advmod", "root", "punct", "punct", "obj"],
    ),
    Sentence(
        ["da", "la", "_"],
        ["", "RD", "!"],
        ["", "DET", "SYM"],
        ["_", "_", "Typo=Yes"],
        ["", "la", ""],
        [True, False, True],
        typos={2: ""},
    ),
]
TWO_COLUMNS = 'I\tPRP\nsay\t_\n,\t,\n"\t``\n\n#\t#\n;\t:\nword\tNN\n'
PAIRS = [
    Sentence.from_words(["I", "say", ",", '"'], ["PRP", "", ",", "``"]),
    Sentence.from_words(["#", ";", "word"], ["#", ":", "NN"]),
]


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "corpus.txt"
        path.write_text(content, encoding="utf-8")
        return list(read_corpus(path))

    return read


def spreadsheet(content, **dialect):
    stream = io.StringIO()
    rows = [line.split("\t") for line in content.splitlines()]
    width = max(map(len, rows))
    writer = csv.writer(stream, lineterminator="\n", **dialect)
    writer.writerows(row + [""] * (width - len(row)) for row in rows)
    return stream.getvalue()


SAVED_AS = {
    "clean": lambda x: x,
    "no last newline": str.rstrip,
    "extra blank lines": lambda x: "\n\n" + x.replace("\n\n", "\n \n\t\t\n\n") + "\n\n",
    "one space": lambda x: x.replace("\t", " "),
    "four spaces": lambda x: x.replace("\t", "    "),
    "some spaces": lambda x: x.replace("I\t", "I "),
    "padded": lambda x: x.replace("\t", " \t ").replace("\n", " \n"),
    "doubled tabs": lambda x: x.replace("\t", "\t\t"),
    "trailing tabs": lambda x: x.replace("\n", "\t\n"),
    "title": lambda x: "My corpus, version 2\n\n" + x,
    "title of one word": lambda x: "Corpus\n\n" + x,
    "title with a year": lambda x: "2024 training data\n" + x,
    "title in a sheet": lambda x: spreadsheet("My corpus\n" + x),
    "title and spaces": lambda x: "My little corpus\n" + x.replace("\t", " "),
    "comment": lambda x: "# made by a script\n" + x,
    "commas": spreadsheet,
    "semicolons": lambda x: spreadsheet(x, delimiter=";"),
    "tabs of a sheet": lambda x: spreadsheet(x, delimiter="\t"),
    "all quoted": lambda x: spreadsheet(x, delimiter="\t", quoting=csv.QUOTE_ALL),
}


@pytest.mark.parametrize("way", SAVED_AS)
def test_files_as_people_save_them(read, way):
    assert read(SAVED_AS[way](CONLLU)) == SENTENCES
    assert read(SAVED_AS[way](TWO_COLUMNS)) == PAIRS


def test_headers_are_skipped(read):
    assert read("Word\tTag\n" + TWO_COLUMNS) == PAIRS
    header = "ID FORM LEMMA UPOS XPOS FEATS HEAD DEPREL DEPS MISC\n"
    assert read(header.replace(" ", "\t") + CONLLU) == SENTENCES


def test_cells_that_a_spreadsheet_quoted_late_in_a_file(read):
    [sentence] = read("a\tDT\n" * 300 + '""""\t``\n","\t","\n"1,000"\tCD\n')
    assert (sentence.words[300:], sentence.tags[300:]) == (['"', ",", "1,000"], ["``", ",", "CD"])


def test_a_comment_may_run_on(read):
    assert (
        read(CONLLU + CONLLU.replace("# text = I", "# text = I\n   and\n  12 more"))
        == SENTENCES * 2
    )


def test_conllu_needs_no_blank_lines_and_no_capitals(read):
    assert read(CONLLU.replace("\n\n", "\n")) == SENTENCES
    assert read(CONLLU.replace("\n", "\n\n")) == SENTENCES
    assert read(CONLLU.replace("PUNCT", "punct")) == SENTENCES


def test_two_columns_with_odd_words_and_missing_tags(read):
    [sentence] = read('100 000\tNUM\n"a"\tX\nb\t\n1\tNUM\n""\tX\n')
    assert sentence.words == ["100 000", '"a"', "b", "1", '""']
    assert sentence.tags == ["NUM", "X", "", "NUM", "X"]


@pytest.mark.parametrize("chunk_bytes", [50, 700])
def test_a_late_flaw_keeps_its_line_number(read, monkeypatch, chunk_bytes):
    monkeypatch.setattr(text, "_CHUNK_BYTES", chunk_bytes)
    assert read(CONLLU * 9 + CONLLU.replace("\t", "  ") + CONLLU) == SENTENCES * 11
    with pytest.raises(FormatError, match=f"line {17 * 9 + 9}: 'DOT' is not a UPOS"):
        read(CONLLU * 9 + CONLLU.replace("PUNCT", "DOT") + CONLLU)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "the corpus is empty"),
        ("# only a comment\n\n", "the corpus is empty"),
        (CONLLU.replace("\taux\t", "\t"), "line 5: CoNLL-U has 10 columns.* has 9"),
        (CONLLU.replace("\taux\t", "\t\t"), "line 5: column 8 is empty"),
        (CONLLU.replace("1\tI\t", "x\tI\t"), "line 3: 'x' is not an ID"),
        (CONLLU.replace("5\t,", "6\t,"), "line 9: the ID is 6 where word 5 is due"),
        (CONLLU.replace("2-3", "2-1"), "line 4: the range 2-1"),
        (CONLLU.replace("1-2", "1-999999999"), "line 16: the sentence ends early"),
        (CONLLU.replace("Case=Nom", "Nom"), "line 3: FEATS is 'Nom'"),
        (CONLLU[:-10], "line 16: CoNLL-U has 10 columns"),
        (TWO_COLUMNS + "lost\n", "line 9: expected a word, a tab and a tag.* 1 column "),
        (TWO_COLUMNS + "\tNN\n", "line 9: .* no word"),
        (TWO_COLUMNS + "a\tb\tc\n", "line 9: .* 3 columns"),
        ("lost\n" + TWO_COLUMNS, "line 1: expected a word"),
        ("a\tb\tc\n" * 9, "line 1: neither CoNLL-U"),
        ("This is plain text.\n", "line 1: neither CoNLL-U"),
        ("Yes, it is plain text.\nWell, so is this.\n", "line 1: neither CoNLL-U"),
        ("tag\tword\nDT\ta\n", "the columns seem swapped"),
        ("NN\tcat\nNN\tdog\nNN\tfox\n", "the columns seem swapped"),
        ("a\tDT\n\n" * 200, "a blank line follows every word"),
    ],
)
def test_malformed_corpora_are_refused(read, content, message):
    with pytest.raises(FormatError, match=f"corpus.txt.*{message}"):
        read(content)


@pytest.mark.parametrize("heads", ["7\tpunct", "0\troot"])
@pytest.mark.parametrize("wrong", ["6\tdep", "99\tdep", "_\tdep", "7\t_"])
def test_a_broken_tree_is_left_out(read, heads, wrong):
    first = read(CONLLU.replace(heads, wrong))[0]
    assert (first.tags, first.heads, first.deps) == (SENTENCES[0].tags, [], [])


def test_a_folder_is_read_in_order_without_its_other_files(tmp_path):
    (tmp_path / "b").mkdir()
    (tmp_path / "b" / "c.tsv").write_text(TWO_COLUMNS)
    (tmp_path / "a.CONLLU.gz").write_bytes(gzip.compress(CONLLU.encode()))
    (tmp_path / "empty.conllu").touch()
    for name in ("README.txt", "LICENSE", "stats.xml", "._a.conllu", "a.txt"):
        (tmp_path / name).write_text("This is no corpus at all.\n")
    assert list(read_corpus(tmp_path)) == SENTENCES + PAIRS


def test_missing_corpora(tmp_path):
    for path, message in [
        (None, "--paths.train"),
        (tmp_path / "none", "no such file"),
        (tmp_path, "holds no corpus files"),
    ]:
        with pytest.raises(FstagError, match=message):
            list(read_corpus(path))


def test_the_valid_cases_of_the_ud_validator():
    folder = treebank_file("conllu-valid")
    words = {path.stem: [s.words for s in read_file(path)] for path in folder.iterdir()}
    assert words["empty-file"] == []
    assert words["whitespace"] == [["layered", "100 000", "50 000"]]
    assert words["tanl"][1] == ["Gas", "da", "la", "statua", "."]
    assert words["maximal-empty-node"] == words["minimal-empty-node"] == [["This", "holes"]]


@pytest.mark.parametrize(
    ("name", "size"), [("is/train.conllu.gz", 53_993), ("fi/upos.tsv.gz", 162_621)]
)
def test_real_treebanks(name, size):
    assert sum(len(sentence.words) for sentence in read_corpus(treebank_file(name))) == size


def test_the_sample_is_fully_labelled():
    sentences = list(read_corpus(ASSETS / "sample"))
    assert len(sentences) == 175
    assert all(all(s.tags + s.pos + s.morphs + s.lemmas) for s in sentences)


PIECES = ["", "\t", "\n", "\n\n", " ", "#", "_", "-", ".", "0", "1", "9" * 12, '"', ",", "é", "²"]
EDITS = st.lists(
    st.tuples(st.integers(0, 1000), st.integers(0, 3), st.sampled_from(PIECES)), max_size=4
)


def edit(content, edits):
    for place, length, piece in edits:
        place %= len(content) + 1
        content = content[:place] + piece + content[place + length :]
    return content


@settings(max_examples=400)
@given(st.sampled_from([CONLLU, TWO_COLUMNS]), st.sampled_from(list(SAVED_AS)), EDITS)
def test_fuzz_corpora(read, content, way, edits):
    try:
        sentences = read(edit(SAVED_AS[way](content), edits))
    except FormatError as error:
        assert "corpus.txt" in str(error)
        return
    for s in sentences:
        assert s.words and all(s.words)
        assert len({len(x) for x in (s.words, s.tags, s.pos, s.morphs, s.lemmas, s.spaces)}) == 1


@settings(max_examples=400)
@given(EDITS)
def test_fuzz_the_scanner_agrees_with_splitting(edits):
    content = edit(CONLLU, edits)
    passage = scan(content.encode())
    if passage is None:
        assert content != CONLLU
        return
    lines = [line.split("\t") for line in content.split("\n")]
    rows = [row for row in lines if row[0].isdigit()]
    for column in range(10):
        assert passage.column(column) == [row[column] for row in rows]
    for row in rows:
        row[conllu.LEMMA], row[conllu.MISC] = "ä", "_"
    replaced = passage.replace({conllu.MISC: [""] * len(rows), conllu.LEMMA: ["ä"] * len(rows)})
    assert replaced.decode() == "\n".join(map("\t".join, lines))
