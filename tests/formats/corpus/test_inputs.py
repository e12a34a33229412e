import numpy as np
import pytest
from corpus_samples import CONLLU, JSONL, SAVED_AS, TEXT, TWO_COLUMNS

from spacy_fstag.errors import FormatError
from spacy_fstag.formats import text
from spacy_fstag.formats.corpus import inputs
from spacy_fstag.formats.corpus.inputs import read_batches


@pytest.fixture
def read(tmp_path):
    def read(content, input_format="auto", name="in.txt"):
        """Records, or sentences with their words joined by bars."""
        path = tmp_path / name
        path.write_text(content, encoding="utf-8")
        found = []
        for batch in read_batches(path, input_format):
            starts = batch.sentence_starts()
            found += batch.records
            found += ["|".join(batch.words[a:b]) for a, b in zip(starts, starts[1:], strict=False)]
        return found

    return read


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("", []),
        ("Hello.\n", [{"text": "Hello."}]),
        ("Time flies\n", [{"text": "Time flies"}]),
        ("1 or 2 of us came to see the show", [{"text": "1 or 2 of us came to see the show"}]),
        ("\tIt was dark.\n\tIt was late.\n", [{"text": "It was dark.\n\tIt was late."}]),
        ("今天天气很好我们一起去公园散步吧好不好。\n" * 2, None),
        (
            "Time\nflies\n\n\n#\nNew York\n<b>\nis\nbig\nnow",
            ["Time|flies", "#|New York|<b>|is|big|now"],
        ),
        ('<doc id="1">\n<s>\nGo\tVB\n</s>\n<s>\nStop\tVB\n!\t.\n</s>\n</doc>\n', ["Go", "Stop|!"]),
        ("word\ttag\n" + TWO_COLUMNS, ['I|say|,|"', "#|;|word"]),
        ('{"tokens": ["a"]}', [{"tokens": ["a"], "words": ["a"]}]),
    ],
)
def test_the_format_is_told_from_the_content(read, content, expected):
    assert read(content) == ([{"text": content.strip()}] if expected is None else expected)


@pytest.mark.parametrize("way", SAVED_AS)
def test_conllu_as_people_save_it(read, way):
    assert read(SAVED_AS[way](CONLLU)) == ["I|do|n't|kno|,|\"|#", "da|la|_"]


def test_jsonl_may_have_a_title_and_blank_lines(read):
    assert read("My texts\n\n" + JSONL.replace("\n", "\n\n"), "jsonl") == read(JSONL)
    assert len(read(JSONL)) == 4


@pytest.mark.parametrize("chunk_bytes", [1, 5, 1000])
def test_paragraphs_and_lines_do_not_depend_on_the_chunks(read, monkeypatch, chunk_bytes):
    monkeypatch.setattr(text, "_CHUNK_BYTES", chunk_bytes)
    content = "\n \n" + TEXT.replace("\n\n", "\n \t\n\n")
    assert read(content) == [{"text": piece} for piece in TEXT.strip().split("\n\n")]
    assert read(content, "lines") == [{"text": line} for line in TEXT.split("\n") if line]


@pytest.mark.parametrize("input_format", ["text", "lines"])
def test_endless_text_is_cut_at_a_full_stop(read, monkeypatch, input_format):
    monkeypatch.setattr(inputs, "MAX_PARAGRAPH_CHARACTERS", 50)
    monkeypatch.setattr(text, "_CHUNK_BYTES", 64)
    pieces = [record["text"].strip() for record in read("It goes on. " * 40, input_format)]
    assert pieces == [("It goes on. " * 4).strip()] * 10
    assert [len(record["text"]) for record in read("x" * 120, input_format)] == [50, 50, 20]


def test_endless_tokens_are_cut_and_left_to_the_splitter(tmp_path):
    path = tmp_path / "in.txt"
    path.write_text("It\ngoes\non\nand\non\nnow\n.\n" * 30_000)
    batches = list(read_batches(path))
    assert sum(len(batch.words) for batch in batches) == 210_000
    assert all(len(batch.words) < 100_000 and batch.words[-1] == "." for batch in batches)
    assert np.isin(batches[0].marks, [0, 1]).all()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('{"text": "cut', "one whole JSON object"),
        ("[" * 100_000, "one whole JSON object"),
        ("plain words", "one whole JSON object"),
        ('{"body": "a"}', 'with "text" or "words"'),
        ('{"text": null}', "must be a string"),
        ('{"words": ["a", ""]}', "none of them empty"),
        ('{"words": ["a"], "spaces": []}', "each of the 1 words"),
        ('{"text": "\\ud800"}', "half a surrogate pair"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_jsonl_is_refused_with_its_line(read, line, message):
    with pytest.raises(FormatError, match=f"in.jsonl, line 2: .*{message}"):
        read('{"text": "a"}\n' + line, name="in.jsonl")


def test_half_a_first_record_is_no_title(read):
    with pytest.raises(FormatError, match="line 1"):
        read('the end"}\n{"text": "a"}\n', "jsonl")
