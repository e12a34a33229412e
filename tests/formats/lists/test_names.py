import pytest

from spacy_fstag.errors import FormatError
from spacy_fstag.formats.lists.names import read_names

LABELS = "PER", "ORG"
LISTED = {"Smith, John": "PER", "Acme Tools": "ORG", "Zed": None}


@pytest.mark.parametrize(
    "text",
    [
        "Smith, John\tPER\nAcme Tools\tORG\nZed\n",
        '\ufeffname,label\r\n"Smith, John",per\r\n\r\nAcme Tools,org\r\nZed,\r\n',
        "Type;Name\nPER;Smith, John\nORG;Acme Tools\n;Zed\n",
    ],
)
def test_a_table_as_people_save_it(saved, text):
    assert read_names(saved(text), LABELS) == LISTED


def test_a_plain_list_keeps_its_commas_and_spaces(saved):
    assert read_names(saved("Smith, John\nAcme Tools\nZed\n"), LABELS) == dict.fromkeys(LISTED)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Ann\tPER\nOslo\tLOC\n", "line 2: the model has no label 'LOC'"),
        ("Oslo,LOC\nLima,LOC\n", "line 1: the model has no label 'LOC'"),
        ("\n", "has no names"),
    ],
)
def test_faults(saved, text, cause):
    with pytest.raises(FormatError, match=cause):
        read_names(saved(text), LABELS)
