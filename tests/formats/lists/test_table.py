import pytest

from spacy_fstag.errors import FormatError
from spacy_fstag.formats.lists.table import read_tag_mapping


def test_tag_mappings(saved):
    text = "analyser;treebank\r\nN Pl;NNS\r\nV Past;VBD\r\nV Past;VBN\r\nN Pl;NNS\r\n"
    assert read_tag_mapping(saved(text)) == [("N Pl", "NNS"), ("V Past", "VBD"), ("V Past", "VBN")]
    assert read_tag_mapping(saved("treebank,note,analyser\nNNS,ok,N Pl\n")) == [("N Pl", "NNS")]
    assert read_tag_mapping(saved("xpos\tupos\nNNS\tNOUN\n")) == [("NNS", "NOUN")]
    with pytest.raises(FormatError, match="line 2: expected a tag and what it maps to"):
        read_tag_mapping(saved("N\tNN\nV\tVB\tVBP\n"))


def test_a_quoted_separator_is_a_cell(saved):
    assert read_tag_mapping(saved('NN,NOUN\n",",PUNCT\n')) == [("NN", "NOUN"), (",", "PUNCT")]


def test_no_row_above_a_header_goes_unnamed(saved):
    with pytest.warns(UserWarning, match="line 1: skipped as a title: 'My tags'"):
        assert read_tag_mapping(saved("My tags\nfrom\tto\nNN\tN\n")) == [("NN", "N")]
    with pytest.warns(UserWarning, match="line 1: skipped as a title"):
        pairs = read_tag_mapping(saved("My tags\n\nNN\tN\nVB\tV\nold\tnew\n"))
    assert pairs == [("NN", "N"), ("VB", "V"), ("old", "new")]
