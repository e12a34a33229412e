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
