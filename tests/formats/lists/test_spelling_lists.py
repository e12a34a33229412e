"""Lists of errors and of n-gram counts."""

import pytest

from spacy_fstag.errors import FormatError
from spacy_fstag.formats.lists.ngram_counts import read_ngram_counts
from spacy_fstag.spelling.training.misspellings import read_error_pairs, read_marked_sentences


@pytest.mark.parametrize(
    "text",
    [
        "teh\tthe\nalot\ta lot\n",
        "\ufeffteh;the\r\n\r\nalot;a lot\r\n",
        'My typos\n\nCorrect,Typo,Seen\nthe,teh,3\n"a lot",alot,1\n',
        "# from a wiki\nteh->the\nalot -> a lot\n",
        '{"words": ["teh", "alot"], "errors": [{"i": 0, "correct": "the"}, '
        '{"i": 1, "correct": "a lot"}]}\n\n',
    ],
)
def test_error_pairs(saved, text):
    assert read_error_pairs(saved(text)) == [("teh", "the"), ("alot", "a lot")]


def test_an_arrow_may_lead_to_several_corrections(saved):
    assert read_error_pairs(saved("wich->which, witch")) == [("wich", "which"), ("wich", "witch")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "has no errors"),
        ("teh\tthe\nadn\tand\t3\n", "line 2: expected a typo and its correction"),
        ("teh->the\nadn\n", "line 2: expected typo->correction"),
        ('{"words": ["a"], "errors": []}\n{"words"\n', "line 2: not one JSON object"),
        ('{"words": ["a"]}', "line 1: expected {"),
        ('{"words": [1], "errors": []}', "not a string"),
        ('{"words": ["a"], "errors": [{"i": 1, "correct": "b"}]}', "from 0 to 0, not 1"),
    ],
)
def test_bad_error_lists(saved, text, message):
    with pytest.raises(FormatError, match=message):
        read_error_pairs(saved(text))


def test_marked_sentences(saved):
    text = '{"words": ["a", "cta"], "errors": [{"i": 1, "correct": "cat"}]}'
    [sentence] = read_marked_sentences(saved(text))
    assert (sentence.words, sentence.typos) == (["a", "cta"], {1: "cat"})


@pytest.mark.parametrize(
    "text",
    [
        "of the 1200\nin 1999 we 3\n",
        "of the\t1200\r\nin 1999 we\t3\r\n",
        "   1200 of the\n      3 in 1999 we\n",
        "Counts from 2020\nN-gram;Count\nof the;1.200\n\nin 1999 we;3\n",
        'ngram,count\nof the,"1,200"\nin 1999 we,3\n',
        "of the,1200\nin 1999 we,3\n",
        "of\tthe\t\t1200.0\nin\t1999\twe\t3.0\n",
    ],
)
def test_ngram_counts(saved, text):
    expected = [(["of", "the"], 1200), (["in", "1999", "we"], 3)]
    assert list(read_ngram_counts(saved(text))) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "has no n-grams"),
        ("of the\nin a\n", "has no n-grams with counts"),
        ("of the 3\nin a many\n", "line 2: the count 'many'"),
        ("ngram\tcount\nof the\tNaN\nin a\t3\n", "line 2: the count 'NaN'"),
        ("of the 3.5\nin a 3\n", "line 1: the count '3.5'"),
        ("of the 3\nin a -1\n", "line 2: the count '-1'"),
        ("of the 3\na b c d 2\n", "line 2: expected 1 to 3 words"),
    ],
)
def test_bad_ngram_counts(saved, text, message):
    with pytest.raises(FormatError, match=message):
        list(read_ngram_counts(saved(text)))
