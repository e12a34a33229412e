import pytest

from spacy_fstag.errors import FormatError
from spacy_fstag.formats.cg.corpus import looks_like_stream, read_stream_corpus
from spacy_fstag.formats.corpus.source import SourceFile

APERTIUM = """[<p>]^Dámelo/dar<v><imp>+me<prn>+lo<prn>$ ^Zork/*Zork$^./.<sent>$
^a pesar/a pesar<pr>$
"""
CG = """# a comment
"<Dámelo>"
\t"dar" v imp <W:0.0> @FMV #1->0 SELECT:12
\t\t"me" prn
\t\t\t"lo" prn
;\t"dama" n REMOVE:3:name

"<Zork>"
\t"Zork" ?
"<.>"
\t"." sent
"<a pesar>"
\t"a pesar" pr
"""


def read(text, tmp_path):
    (tmp_path / "corpus").write_text(text, "utf-8")
    source = SourceFile(tmp_path / "corpus")
    assert looks_like_stream(source)
    return [(each.words, each.tags, each.lemmas) for each in read_stream_corpus(source)]


@pytest.mark.parametrize("text", [APERTIUM, CG], ids=["apertium", "cg"])
def test_words_tags_and_lemmas(text, tmp_path):
    assert read(text, tmp_path) == [
        (["Dámelo", "Zork", "."], ["v.imp+prn+prn", "", "sent"], ["dar", "", "."]),
        (["a pesar"], ["pr"], ["a pesar"]),
    ]


def test_a_few_ambiguous_words_are_left_untagged(tmp_path):
    with pytest.warns(UserWarning, match="1 words have several readings, the first on line 2"):
        ((_, tags, _),) = read("^a/a<x>$ ^a/a<x>/b<x>$ ^a/a<x>$\n^b/b<x>/b<y>$", tmp_path)
    assert tags == ["x", "x", "x", ""]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("^a/a<x>$\n^b/b<x>/b<y>$", "line 2: 1 of 2 words have several readings; disambiguate"),
        ("^a<x>$ ^b<y>$", "line 1: .* has no word form; run apertium-tagger with -p"),
    ],
)
def test_mistakes(text, message, tmp_path):
    with pytest.raises(FormatError, match=message):
        read(text, tmp_path)


def test_a_table_that_quotes_a_stream_is_none(tmp_path):
    (tmp_path / "corpus").write_text("Type\tVB\n^a/b$\tSYM\n.\t.\n")
    assert not looks_like_stream(SourceFile(tmp_path / "corpus"))
