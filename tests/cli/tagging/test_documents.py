"""A document keeps its identity in every output of `tag`."""

import csv
import io
import json
import re
import shutil
import subprocess
import unicodedata
from pathlib import Path
from xml.etree import ElementTree

import pytest
import spacy
from commands import invoke_fstag
from hypothesis import given
from hypothesis import strategies as st
from spacy.tokens import DocBin
from streaming import tagged
from support import ASSETS, SAMPLE_DEV

from spacy_fstag.formats import text as text_format
from spacy_fstag.formats.corpus.files import read_corpus
from spacy_fstag.formats.documents import text_blocks
from spacy_fstag.formats.spreadsheets import guarded, unguarded
from spacy_fstag.pipeline.streaming.runner import FileTagger

TEI = ASSETS / "tei"
ODD_WORDS = ['"', "NA", "=1+1", "'=", "-ing", "-", "-5", "@me", "a,b", "a;b", "007", "1/2", "'99"]


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def tagger(pipeline_model):
    return FileTagger(str(pipeline_model))


def tag(*arguments):
    done = invoke_fstag("tag", *arguments)
    assert done.exit_code == 0, done.stderr
    return done.stdout


def write(name, text):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(text, "utf-8")
    return Path(name)


def table(text):
    return list(csv.DictReader(io.StringIO(text.removeprefix("\ufeff"))))


def spelt(conllu):
    """The text that its tokens and their notes on spacing give, and each token's range."""
    text, ranges = "", []
    for row in (line.split("\t") for line in conllu.split("\n") if "TokenRange" in line):
        notes = dict(note.split("=") for note in row[9].split("|"))
        gaps = (
            notes.get("SpacesBefore", ""),
            notes.get("SpacesAfter", " " * ("SpaceAfter" not in notes)),
        )
        before, after = (x.replace("\\s", " ").encode().decode("unicode_escape") for x in gaps)
        text += before + row[1] + after
        ranges.append((row[1], *map(int, notes["TokenRange"].split(":"))))
    return text, ranges


@pytest.mark.parametrize("input_format", ["text", "lines"])
@given(st.lists(st.sampled_from(["cat", "it.", " ", "\n", "\n\n", "\t", "\xa0"])), st.booleans())
def test_conllu_spells_the_file(tagger, tmp_path_factory, input_format, parts, in_pieces):
    text = "".join(parts) + "End\n"
    path = write(tmp_path_factory.getbasetemp() / "spelt.txt", text)
    with pytest.MonkeyPatch.context() as patch:
        if in_pieces:
            patch.setattr(text_format, "_CHUNK_BYTES", 3)
            patch.setattr(text_blocks, "MAX_PARAGRAPH_CHARACTERS", 12)
        found, ranges = spelt(tagged(tagger, path, input_format, "conllu").decode())
    assert found == text and all(text[start:end] == word for word, start, end in ranges)


def test_sentence_ids_stay_unique_when_shards_are_joined(pipeline_model):
    for name in "in/a/x y.txt", "in/b/x y.txt":
        Path("in").mkdir(exist_ok=True)
        write(name, "The cat sleeps. It runs.\n\nGo.")
    write("in/c.jsonl", '{"id": 1, "text": "Go.\\n\\nRun.", "year": 1999}\n{"text": "Go."}\n')
    tag(pipeline_model, "in", "--output-dir", "out")
    joined = "".join(path.read_text() for path in sorted(Path("out").rglob("*.conllu")))
    assert joined == tag(pipeline_model, "in") == tag(pipeline_model, "in", "--jobs", 2)
    assert joined == tag(pipeline_model, "in/a", "in/b", "in/c.jsonl")
    ids = re.findall("sent_id = (.*)", joined)
    assert len(set(ids)) == len(ids) == 9 and ids[0] == "a%2Fx%20y.txt-1"
    assert re.findall("newdoc id = (.*)", joined) == ["a/x y.txt", "b/x y.txt", "1", "c.jsonl:2"]
    assert joined.count("# newpar") == 7 and "# meta::year = 1999\n" in joined


def test_joined_treebanks_are_documents(pipeline_model):
    shutil.copy(SAMPLE_DEV, "b.conllu")
    found = re.findall("newdoc id = (.*)", tag(pipeline_model, SAMPLE_DEV, "b.conllu"))
    assert found == ["dev.conllu", "b.conllu"]


def test_the_validator_accepts_odd_text(pipeline_model):
    if not shutil.which("udvalidate"):
        pytest.skip("udvalidate is not installed (pip install udtools)")
    text = unicodedata.normalize("NFD", "  Un café\xa0!  Go\u2028on.\n")
    records = [{"text": text, "by": text}, {"words": ["«\xa0", "a\xa0\xa0b", "\xa0»"]}]
    write("a.jsonl", "\n".join(map(json.dumps, records)))
    tag(pipeline_model, "a.jsonl", write("b.txt", text), TEI, "-o", "all.conllu")
    command = ["udvalidate", "--lang", "en", "--level", "2", "--max-err", "0", "all.conllu"]
    faults = re.findall(
        r"\[L\d (\w+) ([\w-]+)", subprocess.run(command, capture_output=True, text=True).stderr
    )
    # It has no trees, which level 2 asks for.
    assert {kind.upper() for kind, name in faults if "head" not in name} <= {"SYNTAX"}
    assert subprocess.run([*command[:4], "1", "all.conllu"]).returncode == 0


def test_every_format_gives_the_same_places(pipeline_model):
    source = (TEI / "garden.xml").read_text()
    _, expected = spelt(tag(pipeline_model, TEI / "garden.xml"))
    assert all(re.sub("<.*?>", "", source[start:end]) == word for word, start, end in expected)
    for suffix in "csv", "vrt", "jsonl", "spacy":
        tag(pipeline_model, TEI / "garden.xml", "-o", f"out.{suffix}")
    rows = table(Path("out.csv").read_text())
    assert [(x["token"], int(x["start"]), int(x["end"])) for x in rows] == expected
    assert {(x["doc_id"], x["title"]) for x in rows} == {("garden", "The Garden")}
    assert [rows[-1][key] for key in ("paragraph_id", "sentence_id")] == ["5", "6"]
    lines = [x.split("\t") for x in Path("out.vrt").read_text().splitlines() if x[0] != "<"]
    assert [(x[0], int(x[6]), int(x[7])) for x in lines] == expected
    records = list(map(json.loads, Path("out.jsonl").read_text().splitlines()))
    docs = DocBin(store_user_data=True).from_disk("out.spacy").get_docs(spacy.blank("en").vocab)
    saved = [doc.user_data["fstag_document"] | {"words": [x.text for x in doc]} for doc in docs]
    for own in records, saved:
        assert [
            y for x in own for y in zip(x["words"], x["starts"], x["ends"], strict=True)
        ] == expected
        last = own[-1]
        assert (last["doc_id"], last["paragraph_id"], last["metadata"]["date"]) == (
            "garden",
            5,
            "2025",
        )
    assert "TokenRange" not in tag(pipeline_model, TEI, "--no-offsets")


def test_a_vertical_has_the_markup_in_its_place(spans_model, monkeypatch):
    output = tag(spans_model, TEI, "--output-format", "vrt")
    texts = ElementTree.fromstring(f"<all>{output}</all>")
    assert [(x.get("id"), x.get("date")) for x in texts] == [("garden", "2025"), ("river", "2026")]
    own = [x.split("\t")[0] for x in output.splitlines() if not re.match("</?(np|ent)", x)]
    start = own.index("<p>")
    assert own[start : start + 19] == [
        *("<p>", "<s>", "The", "cat", "sleeps", "in", "the", '<pb n="2"/>', "garden", "<g/>", "."),
        *("</s>", "<s>", "A", '<hi rend="italic">', "small", "</hi>", "bird", "sings"),
    ]
    assert "&amp;" in own and texts.find(".//lg/l/s") is not None
    monkeypatch.setattr(text_blocks, "MAX_PARAGRAPH_CHARACTERS", 20)
    assert tag(spans_model, TEI, "--output-format", "vrt") == output


def test_markup_of_a_long_paragraph_is_that_of_the_uncut_one(tagger, monkeypatch):
    path = write("a.xml", "<p>" + "The <hi>cat</hi> sle<pb/>eps &amp; runs.\n  " * 900 + "</p>")
    whole = tagged(tagger, path, "xml", "vrt")
    monkeypatch.setattr(text_blocks, "MAX_PARAGRAPH_CHARACTERS", 1009)
    assert tagged(tagger, path, "xml", "vrt") == whole


def test_a_vertical_of_plain_text_has_paragraphs_spans_and_whole_tokens(spans_model, french_model):
    write("a.jsonl", json.dumps({"text": "Anna Berg met <us>.\n\nGo", "Año 1": 'a"\n<b', "ид": 1}))
    output = tag(spans_model, "a.jsonl", "--output-format", "vrt")
    [text] = ElementTree.fromstring(f"<all>{output}</all>")
    assert text.attrib == {"id": "a.jsonl:1", "ano_1": 'a" <b', "field_3": "1"}
    assert len(text.findall("p/s")) == 2 and text.find(".//np/ent").get("type") == "PER"
    lines = tag(french_model, write("b.txt", "Il va au marché."), "--output-format", "vrt").split(
        "\n"
    )
    [cells] = (line.split("\t") for line in lines if line.startswith("au\t"))
    assert (cells[3], *cells[5:]) == ("ADP+DET", "à+le", "6", "8")


def test_the_markup_of_a_vertical_passes_through(tagger, monkeypatch):
    lines = ['<text id="a" year="1">', '<p n="1">', '<s id="s1">', "The", "<hi>", "cat", "</hi>"]
    lines += [
        "<g/>",
        ".",
        "</s>",
        "</p>",
        "</text>",
        '<text id="b">',
        "<s>",
        "Go",
        "</s>",
        "</text>",
    ]
    for size in 1 << 19, 4:
        monkeypatch.setattr(text_format, "_CHUNK_BYTES", size)
        output = tagged(tagger, write("a.vrt", "\n".join(lines)), "tokens", "vrt").decode()
        assert [line.split("\t")[0] for line in output.splitlines()] == lines


def test_pandas_reads_each_token_back(pipeline_model):
    pandas = pytest.importorskip("pandas")
    pytest.importorskip("pyarrow")
    write("a.jsonl", json.dumps({"words": ODD_WORDS, "token": "=x"}))
    for name in "a.csv", "a.tsv", "a.parquet":
        tag(pipeline_model, "a.jsonl", "-o", name)
    frame = pandas.read_parquet("a.parquet")
    assert (frame["token"].tolist(), frame["meta_token"][0]) == (ODD_WORDS, "=x")
    for name, separator in ("a.csv", ","), ("a.tsv", "\t"):
        frame = pandas.read_csv(name, sep=separator, keep_default_na=False)
        assert not any(
            re.match(r"=|[-@]\D", cell) for cell in [*frame["token"], *frame["meta_token"]]
        )
        # As the manual has it.
        assert frame.replace(r"^'(?='*[-=+@].)", "", regex=True)["token"].tolist() == ODD_WORDS


def test_metadata_that_comes_later_is_not_lost(pipeline_model):
    rows = table(tag(pipeline_model, write("a.txt", "Go."), TEI, "--output-format", "csv"))
    assert json.loads(rows[-1]["other_metadata"])["title"] == "The River"


@given(st.text("'=-+1/aé.", max_size=5), st.booleans())
def test_the_apostrophe_is_taken_off_again(cell, all_values):
    assert unguarded(guarded(cell, all_values), all_values) == cell


def annotations(path):
    return [(x.words, x.pos, x.lemmas, x.spaces, x.multiwords) for x in read_corpus(path)]


@pytest.mark.parametrize("flags", [(), ("--select", 9)])
def test_a_table_is_read_back_as_a_spreadsheet_saves_it(french_model, flags):
    words = ODD_WORDS if flags else ODD_WORDS[:-3]
    write("a.jsonl", f'{json.dumps({"words": words})}\n{{"text": "Il va au marché. Il dort."}}')
    for name in "a.conllu", "a.csv":
        tag(french_model, "a.jsonl", "-o", name, *flags)
    rows = list(csv.reader(io.StringIO(Path("a.csv").read_text("utf-8-sig"))))
    dates = [
        ["04-Mar" if cell == "3-4" else cell for cell in row] or [""] * len(rows[0]) for row in rows
    ]
    with open("b.csv", "w", encoding="utf-8-sig", newline="") as stream:
        csv.writer(stream, delimiter=";").writerows([["My corrections"], *dates])
    assert annotations("a.csv") == annotations("a.conllu")
    with pytest.warns(UserWarning, match="skipped as a title"):
        assert annotations("b.csv") == annotations("a.conllu")


def test_the_offsets_tell_an_added_apostrophe_from_a_word_s_own():
    write("a.csv", "doc_id,sentence_id,token_id,token,start,end\na,1,1,'007,0,3\na,1,2,'90,4,7\n")
    assert [each.words for each in read_corpus("a.csv")] == [["007", "'90"]]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("a,1,2,#NAME?,X", "has replaced the token"),
        ("a,1,2,b,NOM", "not a UPOS"),
        ("a,1,2,,X", "empty"),
    ],
)
def test_a_slip_in_a_table_gets_its_line(pipeline_model, row, cause):
    write("a.csv", f"doc_id,sentence_id,token_id,token,upos\na,1,1,Go,VERB\n\n{row}\n")
    done = invoke_fstag("adapt", pipeline_model, "a.csv", "-o", "new")
    assert done.exit_code == 1 and re.search(f"a.csv, line 4: .*{cause}", done.stderr)


def test_picking_from_a_long_text_keeps_each_sentence_whole(pipeline_model):
    write(
        "a.txt", "\n\n".join(f"The cat {n} sleeps. It runs." for n in range(5000)) + " Zib zab zob."
    )
    whole = tag(pipeline_model, "a.txt", "--confidence").split("\n\n")
    picked = tag(pipeline_model, "a.txt", "--select", 3).split("\n\n")[:-1]
    words = [re.findall(r"(?m)^\d.*", each) for each in picked]
    assert len(words) == 3
    assert all(each in [re.findall(r"(?m)^\d.*", x) for x in whole] for each in words)
    rows = table(tag(pipeline_model, "a.txt", "--select", 3, "--output-format", "csv"))
    tokens = [row["token"].lstrip("'") for row in rows if row["token"]]
    assert tokens == [line.split("\t")[1] for each in words for line in each]


def test_a_record_s_own_tags_are_metadata(pipeline_model):
    write("a.jsonl", '{"text": "It runs.", "tags": ["sport"]}\n{"words": ["Go"], "tags": ["VB"]}\n')
    assert re.findall("# meta::(.*)", tag(pipeline_model, "a.jsonl")) == ['tags = ["sport"]']
