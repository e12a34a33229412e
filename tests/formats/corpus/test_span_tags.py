"""Spans in corpora: each scheme, each layout, and each fault."""

import warnings

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import treebank_file

from spacy_fstag.formats.corpus.files import read_corpus

WORDS = ["Ann", "Lee", "Bob", "saw", "the", "New", "York", "Times", "."]
SPANS = [(0, 2, "PER"), (2, 3, "PER"), (5, 8, "ORG")]
IOB2 = "B-PER I-PER B-PER O O B-ORG I-ORG I-ORG O".split()  # noqa: SIM905
POS = "NNP NNP NNP VBD DT NNP NNP NNP .".split()  # noqa: SIM905
PHRASES = "B-NP I-NP B-NP B-VP B-NP I-NP I-NP I-NP O".split()  # noqa: SIM905
NUMBERS = [str(number) for number in range(1, 10)]


def table(*columns, separator="\t", above=""):
    return above + "".join(separator.join(row) + "\n" for row in zip(*columns, strict=True)) + "\n"


def conllu(notes):
    return table(NUMBERS, WORDS, *[["_"] * 9] * 7, notes)


def read(saved, text):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        sentences = list(read_corpus(saved(text)))
    return sentences, [str(x.message) for x in caught if "read with" not in str(x.message)]


def encoded(spans, size, scheme):
    tags, last = ["O"] * size, None
    for start, end, label in spans:
        places = ["B"] + ["I"] * (end - start - 1)
        if scheme == "IOB1" and last != (start, label):
            places[0] = "I"
        elif len(scheme) == 4 and not scheme.startswith("IOB"):
            places = (
                [scheme[3]] if end == start + 1 else ["B", *scheme[1] * len(places[2:]), scheme[2]]
            )
        tags[start:end], last = [f"{place}-{label}" for place in places], (end, label)
    return tags


@pytest.mark.parametrize("scheme", ["IOB1", "IOB2", "BILU", "BIES", "BMES"])
@given(st.lists(st.tuples(st.integers(0, 2), st.integers(1, 3), st.sampled_from(["A", "b-c"]))))
def test_every_scheme_gives_the_spans_back(tmp_path_factory, scheme, steps):
    spans, end = [(0, 1, "A")], 1
    for gap, length, label in steps:
        spans.append((end + gap, end := end + gap + length, label))
    path = tmp_path_factory.mktemp("scheme") / "corpus.iob"
    path.write_text(table([*["word"] * end, "."], encoded(spans, end + 1, scheme)))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert [each.spans for each in read_corpus(path)] == [{"ents": spans}]


LAYOUTS = {
    "two columns": table(WORDS, IOB2),
    "small letters": table(WORDS, [tag.lower() for tag in IOB2]),
    "a header": table(IOB2, WORDS, separator=",", above="NER,word\n"),
    "Universal NER": table(NUMBERS, WORDS, IOB2, ["-"] * 9, ["ann"] * 9, above="# sent_id = 1\n"),
    "CoNLL-2003": table(WORDS, POS, PHRASES, IOB2, separator=" ", above="-DOCSTART- -X- -X- O\n\n"),
    "CoNLL-2003 without chunks": table(WORDS, POS, ["O"] * 9, IOB2, separator=" "),
    "MISC": conllu([f"NE={tag}" if tag != "O" else "_" for tag in IOB2]),
    "MISC with other notes": conllu([f"Translit=S-bahn|name={tag}" for tag in IOB2]),
    "MISC without a name": conllu(IOB2),
    "CoNLL-U Plus": table(NUMBERS, WORDS, IOB2, above="# global.columns = ID FORM MY:LABEL\n"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_every_layout_gives_the_same_entities(saved, layout, ending):
    [sentence], notes = read(saved, LAYOUTS[layout].replace("\n", ending))
    assert (sentence.words, sentence.spans["ents"], notes) == (WORDS, SPANS, [])


def test_chunks_stand_beside_tags_and_entities(saved):
    phrases = [(0, 2, "NP"), (2, 3, "NP"), (3, 4, "VP"), (4, 8, "NP")]
    [sentence], _ = read(saved, table(WORDS, POS, PHRASES, separator=" "))
    assert (sentence.tags, sentence.spans) == (POS, {"chunks": phrases})
    [sentence], _ = read(saved, LAYOUTS["CoNLL-2003"])
    assert (sentence.tags, sentence.spans) == (POS, {"chunks": phrases, "ents": SPANS})


def test_a_corpus_may_begin_with_many_sentences_that_have_no_entity(saved):
    empty = table(NUMBERS, WORDS, ["O"] * 9, ["-"] * 9, ["ann"] * 9)
    sentences, _ = read(saved, empty * 50 + LAYOUTS["Universal NER"])
    assert [each.spans["ents"] for each in sentences] == [[]] * 50 + [SPANS]
    assert not any(sentences[-1].tags)


def test_the_text_in_a_comment_gives_the_spaces(saved):
    text = "Ann Lee Bob saw the New York Times."
    [sentence], _ = read(saved, f"# newdoc\n# text = {text}\n" + LAYOUTS["Universal NER"])
    assert sentence.text == text and sentence.starts_paragraph


def test_notes_that_only_look_like_labels_are_none(saved):
    [sentence], _ = read(saved, conllu(["Gloss=I-ERG|CorrectForm=E-mail"] * 9))
    assert sentence.spans == {}


@pytest.mark.parametrize(
    ("slip", "cause", "spans"),
    [
        ("I-ORG", "has not begun", [*SPANS[:2], (4, 5, "ORG"), SPANS[2]]),
        ("ORG", "not a label", [*SPANS[:2], (4, 5, ""), SPANS[2]]),
    ],
)
def test_a_slip_is_named_with_its_line_and_counted(saved, slip, cause, spans):
    wrong = table(WORDS, [*IOB2[:4], slip, *IOB2[5:]])
    sentences, [note] = read(saved, table(WORDS, IOB2) * 2 + wrong * 2)
    assert "list.txt, line 25: " in note and cause in note and "1 more" in note
    assert sentences[-1].spans["ents"] == spans


def test_a_span_that_is_not_closed_is_a_slip_only_in_bilou(saved):
    right = table(WORDS, encoded(SPANS, 9, "BILU"))
    sentences, [note] = read(saved, right + right.replace("L-ORG", "I-ORG"))
    assert "line 18: a span lacks" in note and sentences[1].spans["ents"] == SPANS


@pytest.mark.parametrize("above", ["", "\n\n\n"])
def test_a_slip_in_conllu_has_its_line(saved, above):
    wrong = conllu([f"NE={tag}" for tag in [*IOB2[:4], "I-LOC", *IOB2[5:]]])
    _, [note] = read(saved, above + LAYOUTS["MISC"] + "# text = x\n" + wrong + LAYOUTS["MISC"])
    assert f"line {16 + len(above)}: " in note


def test_universal_ner_as_it_is_distributed():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        sentences = list(read_corpus(treebank_file("entities/Slovak-SNK/dev.iob2.gz")))
    assert (len(sentences), sum(len(each.spans["ents"]) for each in sentences)) == (1060, 636)
