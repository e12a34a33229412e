"""Lists of words with counts or ranks."""

from random import Random

import pytest

from spacy_fstag.errors import FormatError
from spacy_fstag.formats.lists.frequencies import read_frequency_list


@pytest.mark.parametrize(
    "text",
    [
        "the\t1200\ncafé\t3\n",
        "the 1200\ncafé 3",
        "   1200 the\n      3 café\n",
        "\ufeffWord;Count\r\n\r\nthe;1.200\r\ncafé;3\r\n",
        'My words\nrank,word,frequency\n1,"the","1,200"\n2,café,3\n',
        "sana\tmäärä\nthe\t1 200\ncafé\t3\n",
        "# a comment\nthe\t1000\ncafé\t3.0\nthe\t2e2\n",
    ],
)
def test_frequency_lists_as_people_save_them(text, saved):
    assert read_frequency_list(saved(text)) == {"the": 1200, "café": 3}


def test_bare_words_count_once_a_row(saved):
    assert read_frequency_list(saved("a\nb\na\n")) == {"a": 2, "b": 1}


@pytest.mark.parametrize(
    "text, message",
    [
        ("", "no words"),
        ("a\t1\nb\tmany\n", "line 2: the count 'many'"),
        ("a\t1\nb\t-4\n", "line 2: the count '-4'"),
        ("a\t1\nb\n", "line 2: expected a word and its count"),
        ("a\t1.200\nb\t3.400\n", "a fraction or thousands"),
    ],
)
def test_bad_frequency_lists(text, message, saved):
    with pytest.raises(FormatError, match=message):
        read_frequency_list(saved(text))


@pytest.mark.parametrize(
    "text",
    [
        "rank\tword\n1\tthe\n2\tof\n3\tcat\n",
        "Word,Frequency rank\ncat,3\nof,2\nthe,1\n",
        "1 the\n2 of\n3 cat\n",
        "1. the\n2. of\n3. cat\n",
        "the;0\nof;1\ncat;2\n",
        "sija\tsana\n1\tthe\n2\tof\n3\tcat\n",
        "1\tthe\t3\n2\tof\t1.5\n3\tcat\t1\n",
        "rank,lemma,count\n1,the,3\n2,of,1.5\n3,cat,1\n",
    ],
)
def test_ranks_are_not_counts(text, saved):
    assert read_frequency_list(saved(text)) == {"the": 3, "of": 1.5, "cat": 1}


def test_long_lists_are_told_by_their_numbers(saved):
    words = [a + b for a in "abcdefgh" for b in "abcdefgh"]

    def read(pairs):
        return read_frequency_list(saved("".join(f"{word} {n}\n" for word, n in pairs)))

    ranks = dict(zip(words, Random(0).sample(range(1, 100), len(words)), strict=True))
    counts = read(ranks.items())
    assert sorted(words, key=counts.get, reverse=True) == sorted(words, key=ranks.get)
    rising = {word: 1000 // (64 - place) for place, word in enumerate(words)}
    assert read(rising.items()) == rising
    assert set(read((word, n) for n, word in enumerate(words, 1)).values()) == {1}


def test_a_header_of_counts_is_believed(saved):
    assert read_frequency_list(saved("word,count\na,1\nb,2\nc,3\n")) == {"a": 1, "b": 2, "c": 3}
