import re
from random import Random

import pytest
from corpus_samples import CONLLU, JSONL, SAVED_AS, TAGGED_AS, TEXT, TWO_COLUMNS

from spacy_fstag.errors import FormatError
from spacy_fstag.formats import text
from spacy_fstag.formats.corpus.inputs import read_input
from spacy_fstag.formats.corpus.source import AmbiguousFormatError, SourceFile
from spacy_fstag.formats.documents import text_blocks


@pytest.fixture
def read(tmp_path):
    def read(content, input_format="auto", name="in.txt", column=None):
        """Records, or sentences with their words joined by bars."""
        path = tmp_path / name
        path.write_text(content, encoding="utf-8")
        found = []
        for batch in read_input(SourceFile(path, None, None, print, column), input_format):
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
        ('{"tokens": ["a"]}', [{"words": ["a"]}]),
    ],
)
def test_the_format_is_told_from_the_content(read, content, expected):
    assert read(content) == ([{"text": content.strip()}] if expected is None else expected)


@pytest.mark.parametrize("way", SAVED_AS)
def test_conllu_as_people_save_it(read, way):
    assert read(SAVED_AS[way](CONLLU)) == ["I|do|n't|kno|,|\"|#", "da|la|_"]


@pytest.mark.parametrize("kind", TAGGED_AS)
def test_tagged_text_gives_its_words(read, kind):
    named = "tagged" if kind.startswith("word") else "conllu" if kind == "Plus" else "tokens"
    for input_format in ("auto", named):
        assert read(TAGGED_AS[kind], input_format) == ["The|cats|cost|#|.", "Add|1/2|."]


@pytest.mark.parametrize(
    "content",
    [
        "Thanks for the tea.\nIt was good.\nYours,\tAnn\n",
        "It is good.\t\nIt is bad.\n",
        "The cat sleeps\nA dog barks\nSigned\tBOB\n",
        "Total\t12\n",
        "Yes,\nthe cat\nWell, title\n",
        "Yes.\nNo.\nMaybe.\n",
        "I like cats\nYou like dogs\n",
        "he/she and/or TCP/IP\n",
        "1. The cat sleeps.\n2. It purrs.\n",
        "Comment, please\nIt was a good film, yes\n",
    ],
)
def test_prose_is_not_taken_for_a_table(read, content):
    assert read(content) == [{"text": content.strip()}]


@pytest.mark.parametrize(
    ("content", "other"),
    [
        ("Hello\tworld\nGood\tmorning\n", "tokens"),
        ("Name:\tANN\nAge:\t23\n", "tokens"),
        ("The DT\ncat NN\n", "tokens"),
        ("Here is what it gave.\nThe\tDT\ncat\tNN\n", "tokens"),
        ("ANN\tWho is there?\nBOB\tIt is me.\nANN\tGo on.\n", "table"),
        ("name,review\nAnn,It is a good film.\nBob,It is far too long.\n", "table"),
        ("Question\tWhat is it?\nAnswer\tIt is a cat.\n", "table"),
    ],
)
def test_where_two_formats_are_plausible_the_user_chooses(read, content, other):
    with pytest.raises(FormatError, match=f"--input-format text or --input-format {other}"):
        read(content)
    assert read(content, "text") == [{"text": content.strip()}]
    assert read(content, other)


WORDS = ["the", "cat", "Ann", "sleeps.", "Yes,", "I", "and/or", "title", "who?"]


@pytest.mark.parametrize(
    ("gaps", "least_accepted"),
    [([" ", " ", "\n", "\n\n"], 0.95), ([" ", " ", "\t", "\n", "\t\n", "\n\t", "\n\n"], 0.9)],
    ids=["spaces", "tabs too"],
)
def test_a_guess_loses_no_word_of_prose(read, gaps, least_accepted):
    rng, rounds, accepted = Random(0), 500, 0
    for _ in range(rounds):
        content = "".join(rng.choice(WORDS) + rng.choice(gaps) for _ in range(rng.randint(1, 12)))
        try:
            found = read(content)
        except AmbiguousFormatError:
            continue
        texts = [x["text"] if isinstance(x, dict) else x.replace("|", " ") for x in found]
        assert " ".join(texts).split() == content.split(), content
        accepted += 1
    assert accepted >= least_accepted * rounds


def test_text_far_below_lone_words_is_not_dropped(read):
    for late in ("Yours,\tAnn\n", "and then a whole sentence of running text comes after them\n"):
        with pytest.raises(FormatError, match="line 301: .*--input-format"):
            read("word\n" * 300 + late)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("in.csv", 'text,label\n"Good, ""very"" good.",pos\nIt is bad.,neg\n'),
        (
            "in.csv",
            'My reviews\n\n;Stars;Review Text\n0;5;"Good, ""very"" good."\n1;1;It is bad.\n',
        ),
        ("in.csv", 'Urteil;Note\n"Good, ""very"" good.";1\n;\nIt is bad.;5\n'),
        ("in.csv", '"Good, ""very"" good.",1\nIt is bad.,0\n'),
        ("in.csv", 'text\n"Good, ""very"" good."\nIt is bad.\n'),
        ("in.tsv", 'Good, "very" good.\tpos\nIt is bad.\tneg\n'),
        ("in.tsv", 'label\tsentence\n1\t"Good, ""very"" good."\n0\tIt is bad.\n'),
        ("in.txt", 'sentence\tlabel\nGood, "very" good.\t1\nIt is bad.\t0\n'),
        ("in.txt", '1\tGood, "very" good.\n2\tIt is bad.\n'),
        ("in.txt", 'Sentences\n\ns1\tGood, "very" good.\ns2\tIt is bad.\n'),
    ],
)
def test_the_text_column_of_a_table_is_found(read, name, content):
    for input_format in ("auto", "table"):
        texts = [record["text"] for record in read(content, input_format, name)]
        assert texts == ['Good, "very" good.', "It is bad."]


def test_a_named_column_is_the_text_and_the_others_are_kept(read):
    content = 'idx,premise,hypothesis,words\n7,A cat sleeps.,"It is\n\nawake.",3\n'
    with pytest.raises(FormatError, match="'premise' or 'hypothesis'; give --text-column"):
        read(content, name="in.csv")
    record = {"id": "7", "premise": "A cat sleeps.", "text": "It is\n\nawake.", "words_4": "3"}
    assert read(content, column="Hypothesis") == read(content, column="3") == [record]
    with pytest.raises(FormatError, match="'body' is none of its columns: 'idx', 'premise'"):
        read(content, column="body")
    assert read('{"body": "Hi.", "n": 1}', column="body") == [{"text": "Hi."}]
    with pytest.raises(FormatError, match="is for a table or JSONL"):
        read(content, "lines", column="3")


@pytest.mark.parametrize(
    ("row", "message"), [("Good, so good,pos", "this row has 3"), ('"Good,pos', "is not closed")]
)
def test_a_row_that_would_cut_its_text_is_refused(read, row, message):
    with pytest.raises(FormatError, match=f"in.csv, line 4: .*{message}"):
        read(f'text,label\n"Two\nlines",neg\n{row}\n', name="in.csv")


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
@pytest.mark.parametrize("long", ["It goes on. " * 40 + "End", "x" * 120])
def test_endless_text_comes_in_pieces_that_spell_it(read, monkeypatch, input_format, long):
    monkeypatch.setattr(text_blocks, "MAX_PARAGRAPH_CHARACTERS", 50)
    monkeypatch.setattr(text, "_CHUNK_BYTES", 64)
    first, *pieces, last = [x["text"] for x in read(f"Before\n\n{long}\n\nAfter", input_format)]
    assert (first, "".join(pieces), last) == ("Before", long, "After")
    assert max(map(len, pieces)) <= 50


def test_endless_tokens_are_cut_and_left_to_the_splitter(tmp_path):
    path = tmp_path / "in.txt"
    path.write_text("It\ngoes\non\nand\non\nnow\n.\n" * 30_000)
    batches = list(read_input(path))
    assert sum(len(batch.words) for batch in batches) == 210_000
    assert all(len(batch.words) < 100_000 and not batch.marks.any() for batch in batches)
    assert [batch.is_unfinished for batch in batches] == [True] * (len(batches) - 1) + [False]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('{"text": "cut', "one whole JSON object"),
        ("[" * 100_000, "one whole JSON object"),
        ("plain words", "one whole JSON object"),
        ("[1]", 'with "text" or "words"'),
        ('{"text": ["a"]}', "must be a string"),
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


def test_a_row_of_empty_cells_is_a_blank_line(read):
    assert read('The,DT\n"",""\ncat,NN\n', "tokens") == ["The", "cat"]
    with pytest.raises(AmbiguousFormatError):
        read('The,DT\n"",""\ncat,NN\ndog,NN\nfox,NN\nhen,NN\n')


@pytest.mark.parametrize(
    "row",
    ["{n}\t{text}\t4.5\t2024-01-0{n}\n", "{n}\ta\t{text}\tb\tc\td\te\tf\tg\th\n"],
    ids=["ten words", "ten cells"],
)
def test_numbered_texts_are_not_conllu(read, row):
    texts = ["One owl flew over the old barn.", "Two hens sat on the low wall."]
    content = "".join(row.format(n=n, text=each) for n, each in enumerate(texts, 1))
    assert [record["text"] for record in read(content, name="in.tsv")] == texts


@pytest.mark.parametrize("first", ["Nice shoes,good", "What now,question", "Nice shoes,N/A"])
@pytest.mark.parametrize("labels", ["ab", "12"])
def test_a_short_first_row_is_no_header(read, first, labels):
    rows = "".join(f"The sole came off on day {n}.,{label}\n" for n, label in enumerate(labels))
    # A word above numbers is a heading.
    is_header = labels == "12" and "N/A" not in first
    assert len(read(f"{first}\n{rows}", "table", "in.csv")) == 3 - is_header


def test_a_first_row_that_might_be_a_header_is_named(read, capsys):
    content = "Urteil,Klasse\nThe sole came off at once.,a\nThe laces are far too short.,b\n"
    assert len(read(content, name="in.csv")) == 3
    assert "line 1: tagged as a row" in capsys.readouterr().out
    assert len(read(content, name="in.csv", column="urteil")) == 2
    assert len(read(content.replace("Klasse", "label"), name="in.csv")) == 2


def test_lines_with_commas_in_some_are_not_cut_at_them(read):
    lines = ["I like it very much, really", "The cat sleeps here, yes", "No comma in this one"]
    assert read("\n".join(lines), name="in.csv") == [{"text": "\n".join(lines)}]
    assert read("\n".join(lines), "table", "in.csv") == [{"text": line} for line in lines]


@pytest.mark.parametrize(
    ("row", "doubt"),
    [
        ("2,Thanks, Ann,b", "cut short"),
        ("2,Thanks, Ann,b,", "cut short"),
        ("2,Well,it is far too small,b", "cut short"),
        ("2,It is far\ntoo small,b,", "too few cells"),
        ('2,"It is small,b,\n3,It is 5",b,', "quotation mark not closed"),
        ('2,"Thanks, Ann,\nand you, Bo, too",b,', None),
    ],
)
def test_a_row_that_fits_badly_is_named(read, capsys, row, doubt):
    good = "1,The sole came off.,a,\n"
    read(f"id,text,label,note\n{good}{row}\n{good * 3}", name="in.csv")
    notes = capsys.readouterr().out
    assert re.search(f"line 3: .*{doubt}", notes) if doubt else notes == ""


def test_a_row_may_start_like_a_comment(read, capsys):
    assert read("# made today\ntext,label\n# 1 fan of it,\nIt is bad.,b\n", name="in.csv") == [
        {"text": "# 1 fan of it", "label": ""},
        {"text": "It is bad.", "label": "b"},
    ]
    assert "line 1: skipped as a comment" in capsys.readouterr().out


@pytest.mark.parametrize("name", ["in.vrt", "in.txt"])
@pytest.mark.parametrize("chunk_bytes", [1, 1000])
def test_the_markup_of_a_vertical_file_is_no_word(read, monkeypatch, name, chunk_bytes):
    monkeypatch.setattr(text, "_CHUNK_BYTES", chunk_bytes)
    content = '<?xml version="1.0"?>\n<s>\n<hi rend="i">\nR&amp;D\tNN\n</hi>\n<g/>\n!\t.\n</s>\n'
    content += "<s>\n<!-- a note -->\n&lt;b&gt;\n<i>\tSYM\n<\n&#233;\n&copy\n</s>\n"
    assert read(content, name=name) == ["R&D|!", "<b>|<i>|<|é|&copy"]


def test_without_markup_an_entity_is_a_word(read):
    assert read("&amp;\tCC\n<b>\tSYM\n", name="in.vrt") == ["&amp;|<b>"]


def test_texts_of_one_length_are_no_table_of_tokens(read):
    rows = "neutral\tThe owl flew over the barn.\npos\tWe read it all day long\n" * 5
    rows += "neg\tShe sold it, and he left.\nneutral\tIt is fine; we like it\n"
    assert len(read("label\treview\n" + rows, name="in.tsv")) == 12


def test_the_line_that_names_the_separator_is_no_row(read):
    content = "The sole came off.;a\nThe laces are short.;b\n"
    assert read("sep=;\n" + content, name="in.csv") == read(content, name="in.csv")


def test_a_single_column_may_have_quoted_cells(read):
    content = 'text\n"Two\nlines"\n"A\ttab"\n'
    assert read(content, name="in.tsv") == [{"text": "Two\nlines"}, {"text": "A\ttab"}]
