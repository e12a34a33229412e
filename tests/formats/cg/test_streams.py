import pytest

from spacy_fstag.errors import FormatError
from spacy_fstag.formats.cg.streams import open_stream

CG = """<p>
"<Hús>" static
\t"hús" n nt
\t"hýsa" vblex
\t\t"að" pr
text between

"<">"
\t\"\"\" punct
"""
APERTIUM = "[<p>^]^Hús/hús<n><nt>/að<pr>+hýsa<vblex># út$ \\^\n^a\\/b/*a\\/b$[\n]\n"


def read(text, tmp_path, encoding="utf-8"):
    (tmp_path / "stream").write_bytes(text.encode(encoding))
    stream_format, items = open_stream(tmp_path / "stream")
    items = list(items)
    written = "".join(i if isinstance(i, str) else stream_format.write(i) for i in items)
    cohorts = [item for item in items if not isinstance(item, str)]
    return written, [
        (c.word, [stream_format.subreadings(r, False)[0] for r in c.readings]) for c in cohorts
    ]


def test_cg(tmp_path):
    assert read(CG, tmp_path) == (
        CG,
        [("Hús", [("hús", ["n", "nt"]), ("hýsa", ["vblex"])]), ('"', [('"', ["punct"])])],
    )


def test_apertium(tmp_path):
    assert read(APERTIUM, tmp_path) == (
        APERTIUM,
        [("Hús", [("hús", ["n", "nt"]), ("hýsa# út", ["vblex"])]), ("a/b", [("*a/b", [])])],
    )


@pytest.mark.parametrize("text", [CG, APERTIUM])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_saved_on_windows(text, encoding, tmp_path):
    assert read(text.replace("\n", "\r\n"), tmp_path, encoding) == read(text, tmp_path)


def test_an_empty_stream(tmp_path):
    assert read("\n", tmp_path) == ("\n", [])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("^a/b$\n^c/d\n", r"line 2: \^ without its \$"),
        ("^a/b$\n[ ^c/d$\n\n", r"line 2: \[ without its \]"),
        ("Plain text.\n", "neither a CG stream"),
    ],
)
def test_mistakes(text, message, tmp_path):
    with pytest.raises(FormatError, match=message):
        read(text, tmp_path)


@pytest.mark.parametrize("line", [' "', '"', '\t"a n', '"<b', '"<b>"x', ' "Well, he said'])
def test_any_other_line_is_text(line, tmp_path):
    text = f'\t"z" n\n{line}\n"<a>"\n\t"a" n\n{line}\n'
    assert read(text, tmp_path) == (text, [("a", [("a", ["n"])])])


def test_ignored_cohorts_are_text(tmp_path):
    text = '"<a>"\n<STREAMCMD:IGNORE>\n"<b>"\n\t"b" n\n<STREAMCMD:RESUME>\n"<c>"\n'
    assert read(text, tmp_path) == (text, [("a", []), ("c", [])])


def test_a_multiword_over_two_lines(tmp_path):
    text = "^a\nb/a b<x>$"
    assert read(text, tmp_path) == (text, [("a\nb", [("a b", ["x"])])])
