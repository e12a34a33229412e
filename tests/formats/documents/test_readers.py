"""The prose of XML, HTML and Markdown, and the place of each piece of it."""

import html
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import ASSETS, treebank_file

from spacy_fstag import FormatError
from spacy_fstag.formats import text as text_format
from spacy_fstag.formats.corpus.inputs import read_input
from spacy_fstag.formats.corpus.source import SourceFile

TEI = "<TEI><teiHeader/><text><body>{}</body></text></TEI>"
MARKDOWN = """---
title: "My notes"
---
Heading
=======

Some *emph*asis, `code`, a [link](http://a.org/link "link") link and \\*stars\\* &amp; [a ref][r].
![alt](alt.png) alt <b>bold</b> <code>x</code>

- one
- two
  lines

> quoted

```py
fenced = 1
```

    indented code

| a | b |
|---|---|
| cell | `c` d |

<div>raw <i>HTML</i></div>

[r]: http://b.org
"""
PAGE = """<!DOCTYPE html><title>A &amp; B</title><meta name=author content="Ann">
<style>p {}</style><body><h1>Head</h1><script>var a = "<p>";</script>
<p>One <b>bo</b>ld caf&eacute; AT&T<p>Two<br>lines <code>x()</code> end<br><br>Three
<ul><li>a<li>b<ul><li>c</ul></ul><pre>code</pre><!-- no --></i>Last"""


@pytest.fixture
def read(tmp_path):
    def read(name, content, **settings):
        """Each paragraph with its placement. Every piece must be where it says."""
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        blocks = read_input(SourceFile(tmp_path / name, notify=print, **settings))
        found = [
            (x["text"], y) for b in blocks for x, y in zip(b.records, b.placements, strict=True)
        ]
        for text, placement in found if isinstance(content, str) else ():
            for position, size, start, end in placement.pieces:
                written = content.replace("\r\n", "\n")[start:end]
                plain = text[position : position + size]
                assert written == plain or re.fullmatch(r"&#?\w+;?|\\.", written)
        return found

    return read


def texts(found):
    return [text for text, _ in found]


@pytest.mark.parametrize("chunk", [1, 1 << 19])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_each_format(read, monkeypatch, chunk, newline):
    monkeypatch.setattr(text_format, "_CHUNK_BYTES", max(chunk, 30))
    garden = read("a.xml", (ASSETS / "tei" / "garden.xml").read_text().replace("\n", newline))
    assert texts(garden)[:4] == [
        *("Morning", "The cat sleeps in the garden. A small bird sings"),
        *("It is a robin.", "on the roof."),
    ]
    document = garden[0][1].document
    assert document.id == "garden"
    assert document.metadata == {"title": "The Garden", "author": "Anonymous", "date": "2025"}
    notes = read("a.md", MARKDOWN.replace("\n", newline))
    assert texts(notes) == [
        *("Heading", "Some emphasis, , a link link and *stars* & a ref. alt bold"),
        *("one", "two lines", "quoted", "a", "b", "cell", "d", "raw HTML"),
    ]
    assert notes[0][1].document.metadata == {"title": "My notes"}
    starts = [piece.start for piece in notes[1][1].pieces]
    assert {MARKDOWN.index(" link and") + 1, MARKDOWN.index(" alt <") + 1} < set(starts)
    page = read("a.html", PAGE.replace("\n", newline))
    assert texts(page) == ["Head", "One bold café AT&T", "Two\nlines end", "Three", *"abc", "Last"]
    assert page[0][1].document.metadata == {"title": "A & B", "author": "Ann", "date": ""}


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ('<p>ex<lb break="no"/>\n  ample<lb/>two</p>', ["example two"]),
        ("<p>one\n\n<pb/>\n\ntwo</p>", ["one two"]),
        ("<p><choice><sic>teh</sic><corr>the</corr></choice> c<del>x</del>at</p>", ["the cat"]),
        ("<p>a<fw>Page 2</fw> b</p><l>c</l><l>d</l>", ["a b", "c", "d"]),
        ("<p><new>A</new> word</p><new>B</new> <new>C</new>", ["A word", "B", "C"]),
        ("<p>1 &lt; 2 <![CDATA[& <b>]]> &#x1F642; b</p>", ["1 < 2 & <b> \U0001f642 b"]),
    ],
)
def test_elements_of_tei(read, body, expected):
    assert texts(read("a.xml", TEI.format(body))) == expected


def test_elements_can_be_chosen_and_skipped(read):
    tei = TEI.format("<head>H</head><p>a<note><p>n</p></note> b <said>c</said> <said>d</said></p>")
    assert texts(read("a.xml", tei, skip=["note", "head"])) == ["a b c d"]
    assert texts(read("a.xml", tei, only=["said"])) == ["c", "d"]
    assert texts(read("a.xml", tei, only=["p"], skip=["note"])) == ["a b c d"]
    assert texts(read("a.md", "Use `it`.\n", only=["code"])) == ["it"]


def test_a_file_may_hold_several_documents(read):
    one = (
        "<TEI><teiHeader><fileDesc><titleStmt><title>{0}</title></titleStmt></fileDesc></teiHeader>"
    )
    one += "<text><p>{0}</p></text></TEI>"
    found = read("a.xml", f"<teiCorpus>{one.format('A')}{one.format('B')}</teiCorpus>")
    assert [(x.document.id, x.document.metadata["title"]) for _, x in found] == [
        *(("a.xml:1", "A"), ("a.xml:2", "B"))
    ]
    found = read("b.xml", '<corpus><doc id="x" year="1">A</doc><doc id="y">B</doc></corpus>')
    assert [(x.document.id, x.document.metadata) for _, x in found] == [
        ("x", {"year": "1"}),
        ("y", {}),
    ]


def test_a_document_is_told_by_its_content_and_names_its_encoding(read):
    xml = '\n<?xml version="1.0" encoding="ISO-8859-1"?>\n<p>café</p>'
    assert texts(read("a.txt", xml.encode("latin-1"))) == ["café"]
    assert texts(read("b.txt", xml.encode("utf-16"))) == ["café"]
    assert texts(read("c", "<html><meta charset=cp1251><p>да".encode("cp1251"))) == ["да"]


def laughs(depth):
    entities = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(depth))
    return f'<!DOCTYPE a [<!ENTITY e0 "">{entities}]>\n<a b="&e{depth};">&e{depth};</a>'


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        (
            "a.xml",
            "\n<a>\n<b>text</a>",
            "line 3: malformed XML .* mismatched tag, since <b> is open",
        ),
        ("a.xml", "<a>\nAT&T</a>", "line 2: malformed XML"),
        ("a.xml", "<a>text", "malformed XML .* no element found"),
        ("a.xml", laughs(9), "line 1: the entity 'e4' expands to over 10,000"),
        ("a.xml", '<!DOCTYPE a [<!ENTITY b "&c;"><!ENTITY c "x">]><a/>', "declared after"),
        ("a.xml", f'<!DOCTYPE a [<!ENTITY b "{"x" * 9000}">]><a>{"&b; " * 200}</a>', "5 times"),
        ("a.xml", '<!DOCTYPE a SYSTEM "a.dtd"><a>&own;</a>', "'own' is not declared"),
        ("a.xml", "<a>" * 300, "nested over 256"),
        ("a.html", "<div>" * 300, "nested over 256"),
        ("a.md", "\n" + ">" * 100 + " deep", "line 2: .* nested over 40"),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_refused(read, name, content, cause):
    with pytest.raises(FormatError, match=cause):
        read(name, content)


def test_no_other_file_is_read(read, tmp_path):
    (tmp_path / "other.txt").write_text("SECRET")
    (tmp_path / "a.dtd").write_text('<!ENTITY eacute "SECRET">')
    with pytest.raises(FormatError, match="line 2: an entity refers to another file"):
        read("a.xml", f'<!DOCTYPE a [<!ENTITY b SYSTEM "{tmp_path}/other.txt">]>\n<a>&b;</a>')
    assert texts(read("a.xml", f'<!DOCTYPE a SYSTEM "{tmp_path}/a.dtd"><a>&eacute;</a>')) == ["é"]


def test_the_headers_of_real_novels():
    expected = {"ENG18872_Lyall": ("Lyall", "1887"), "FRA00101_Adam": ("Adam, Juliette", "1860")}
    for name, (author, year) in expected.items():
        metadata = (
            next(read_input(treebank_file(f"tei/{name}.xml"))).placements[0].document.metadata
        )
        assert metadata["author"].startswith(author) and year in metadata["date"]


@given(st.lists(st.tuples(st.text("ab é&<\n", max_size=4), st.sampled_from(["", "hi", "pb"]))))
def test_inline_elements_change_no_text(tmp_path_factory, parts):
    wrapped = {"": "{}", "hi": "<hi>{}</hi>", "pb": "<pb/>{}"}
    body = "".join(wrapped[name].format(html.escape(text)) for text, name in parts)
    (path := tmp_path_factory.getbasetemp() / "inline.xml").write_text(TEI.format(body), "utf-8")
    found = [
        x["text"] for block in read_input(SourceFile(path, notify=print)) for x in block.records
    ]
    assert "".join(found) == " ".join("".join(text for text, _ in parts).split())


@pytest.mark.parametrize("suffix", [".xml", ".html", ".md"])
@given(
    st.lists(st.sampled_from([*"<>&;[]()`*\n\n\\|#-! a", "<p>", "</p>", "<b>", "&amp;", "<br>"]))
)
def test_any_content_is_read_or_refused(tmp_path_factory, suffix, parts):
    content = "<a>{}</a>".format("".join(parts)) if suffix == ".xml" else "".join(parts)
    (path := tmp_path_factory.getbasetemp() / f"any{suffix}").write_text(content)
    try:
        blocks = list(read_input(SourceFile(path, notify=print)))
    except FormatError:
        assert suffix == ".xml"
        return
    pieces = [piece for block in blocks for x in block.placements for piece in x.pieces]
    assert all(0 <= piece.start < piece.end <= len(content) + 1 for piece in pieces)
