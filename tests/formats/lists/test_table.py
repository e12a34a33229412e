import pytest

from spacy_fstag.errors import FormatError
from spacy_fstag.formats.lists.table import read_frequency_list, read_tag_mapping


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


def test_tag_mappings(saved):
    text = "analyser;treebank\r\nN Pl;NNS\r\nV Past;VBD\r\nV Past;VBN\r\nN Pl;NNS\r\n"
    assert read_tag_mapping(saved(text)) == [("N Pl", "NNS"), ("V Past", "VBD"), ("V Past", "VBN")]
    assert read_tag_mapping(saved("treebank,note,analyser\nNNS,ok,N Pl\n")) == [("N Pl", "NNS")]
    assert read_tag_mapping(saved("xpos\tupos\nNNS\tNOUN\n")) == [("NNS", "NOUN")]
    with pytest.raises(FormatError, match="line 2: expected a tag and what it maps to"):
        read_tag_mapping(saved("N\tNN\nV\tVB\tVBP\n"))
