import gzip

import pytest
from corpus_samples import CONLLU, NUMBERED, SAVED_AS, TAGGED_AS, TWO_COLUMNS
from support import ASSETS, treebank_file

from spacy_fstag.errors import FormatError, FstagError
from spacy_fstag.formats import text
from spacy_fstag.formats.corpus.files import read_corpus, read_file
from spacy_fstag.formats.corpus.inputs import read_input
from spacy_fstag.text.sentence import Multiword, Sentence

pytestmark = pytest.mark.filterwarnings("ignore:.*(skipped as a|read with word)")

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
        multiwords=[Multiword(1, 3, "don't")],
    ),
    Sentence(
        ["da", "la", "_"],
        ["", "RD", "!"],
        ["", "DET", "SYM"],
        ["_", "_", "Typo=Yes"],
        ["", "la", ""],
        [True, False, True],
        typos={2: ""},
        multiwords=[Multiword(0, 2, "dalla")],
    ),
]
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


@pytest.mark.parametrize("way", SAVED_AS)
def test_files_as_people_save_them(read, way):
    assert read(SAVED_AS[way](CONLLU)) == SENTENCES
    assert read(SAVED_AS[way](TWO_COLUMNS)) == PAIRS


def test_headers_are_skipped(read):
    assert read("Word\tTag\n" + TWO_COLUMNS) == PAIRS
    header = "ID FORM LEMMA UPOS XPOS FEATS HEAD DEPREL DEPS MISC\n"
    assert read(header.replace(" ", "\t") + CONLLU) == SENTENCES


@pytest.mark.parametrize("kind", TAGGED_AS)
@pytest.mark.parametrize(
    "way", ["clean", "no last newline", "extra blank lines", "title", "comment"]
)
def test_other_kinds_of_tagged_text(read, kind, way):
    found = [(s.words, s.tags) for s in read(SAVED_AS[way](TAGGED_AS[kind]))]
    assert found == [
        (["The", "cats", "cost", "#", "."], ["DT", "NNS", "VBP", "#", "."]),
        (["Add", "1/2", "."], ["VB", "CD", "."]),
    ]


@pytest.mark.parametrize("kind", ["numbered", "CoNLL-2003", "with lemmas", "Plus"])
@pytest.mark.parametrize("way", ["commas", "semicolons", "one space", "trailing tabs", "padded"])
def test_wide_tables_with_other_separators(read, kind, way):
    assert read(SAVED_AS[way](TAGGED_AS[kind])) == read(TAGGED_AS[kind])


def test_numbers_that_restart_outrank_blank_lines(read):
    assert read(NUMBERED.replace("\n", "\n\n")) == read(NUMBERED)
    running = read("1\tGo\tVB\n2\t.\t.\n\n3\tStop\tVB\n4\t.\t.\n")
    assert [sentence.words for sentence in running] == [["Go", "."], ["Stop", "."]]
    with pytest.raises(FormatError, match="line 3: '#N/A' is not the number"):
        read(NUMBERED.replace("3\tcost", "#N/A\tcost"))


def test_columns_are_told_by_their_values_and_the_guess_is_named(read):
    with pytest.warns(UserWarning, match="word in column 2, tag in column 5, pos in column 4"):
        [found] = read("1\tcats\tcat\tNOUN\tNNS\tNumber=Plur\t2\n2\t.\t.\tPUNCT\t.\t_\t0\n")
    assert (found.lemmas, found.pos, found.morphs) == (
        ["cat", "."], ["NOUN", "PUNCT"], ["Number=Plur", "_"]
    )  # fmt: skip


def test_a_skipped_title_is_named(read):
    for content in (CONLLU, TWO_COLUMNS, TAGGED_AS["word/TAG"]):
        with pytest.warns(UserWarning, match="line 1: skipped as a title: 'My corpus'"):
            read("My corpus\n\n" + content)


def test_conllu_plus_is_read_by_its_names_even_after_plain_conllu(read):
    plus = "# global.columns = ID FORM LEMMA UPOS NER FEATS HEAD DEPREL DEPS MISC\n"
    plus += "1\tRome\tRome\tPROPN\tB-LOC\t_\t0\troot\t_\t_\n\n"
    for before in ("", CONLLU):
        last = read(before + plus)[-1]
        assert (last.words, last.pos, last.tags, last.heads) == (["Rome"], ["PROPN"], [""], [0])


@pytest.mark.parametrize("form", ['""""', '"a"', '"a,b"', '"a""b"'])
def test_quotation_marks_in_valid_conllu_are_kept(read, form):
    content = f"1\t{form}\t{form}\tX\t_\t_\t0\troot\t_\t_\n\n"
    for way in ("clean", "trailing tabs", "no last newline", "comment"):
        assert [s.words + s.lemmas for s in read(SAVED_AS[way](content * 2))] == [[form] * 2] * 2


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
        ("sentence\tlabel\nIt is good .\t1\n", "a table of whole texts"),
        ("1\tThe cat sleeps.\n2\tIt purrs.\n", "a table of whole texts"),
        ("The DT\n" + "cat NN B-NP\n" * 9, "line 1: expected 3 columns"),
        (NUMBERED + "x\tGo\tVB\n", "line 11: 'x' is not the number of a word"),
        ("The/DT cat sleeps/VBZ ./.\n", "line 1: expected word/TAG, but found 'cat'"),
        ("word\tupos\txpos\na\tDT\tDT\n", "line 2: 'DT' in column 2 is not a UPOS"),
        ("# global.columns = ID FORM NER\n1\ta\tO\n2\tb\n", "line 3: .* names 3 columns"),
        ("# global.columns = ID UPOS\n1\tX\n", "line 1: .* must name FORM"),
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
    with pytest.warns(UserWarning) as told:
        assert list(read_corpus(tmp_path)) == SENTENCES + PAIRS
    named = [name for each in told for name in str(each.message).rpartition(": ")[2].split(", ")]
    assert sorted(named) == ["._a.conllu", "LICENSE", "README.txt", "a.txt", "stats.xml"]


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


@pytest.mark.parametrize("header", ["word\tupos", "Form\tUPOSTAG", "text\tupos"])
def test_a_column_headed_upos_is_pos(read, header):
    [sentence] = read(f"{header}\nCats\tNOUN\nsleep\tverb\n.\tPUNCT\n")
    assert (sentence.pos, sentence.tags) == (["NOUN", "VERB", "PUNCT"], [""] * 3)


@pytest.mark.parametrize("header", ["", "word\ttag\n", "word\tcpostag\n"])
def test_any_other_sole_column_is_tag(read, header):
    [sentence] = read(f"{header}Cats\tNOUN\nsleep\tVERB\n")
    assert (sentence.tags, sentence.pos) == (["NOUN", "VERB"], [""] * 2)


@pytest.mark.parametrize(
    "content",
    [
        "version https://git-lfs.github.com/spec/v1\noid sha256:ab\nsize 9\n",
        "404: Not Found",
        "<html>\n<p>Sign in</p>\n</html>\n",
        '{"text": "Too many requests"}\n',
        "# Notes\nThe data is elsewhere.\n",
        "cat\tNN\n",
        TWO_COLUMNS,
    ],
)
@pytest.mark.parametrize("reader", [read_file, read_input])
def test_a_file_named_conllu_must_be_conllu(tmp_path, content, reader):
    (tmp_path / "a.conllu").write_text(content)
    with pytest.raises(FormatError, match="a.conllu.*(CoNLL-U|git lfs pull)"):
        list(reader(tmp_path / "a.conllu"))
