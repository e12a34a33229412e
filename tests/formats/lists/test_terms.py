import pytest

from spacy_fstag.errors import FormatError
from spacy_fstag.formats.lists.terms import read_terms


@pytest.fixture
def read(saved):
    return lambda text: [x[1:] for x in read_terms(saved(text), {"NN", "NNS", "VB"}.__contains__)]


@pytest.mark.parametrize(
    "text",
    [
        "grep\tVB\tNN\nmice\tNNS\n",
        "word,tag\ngrep,VB,NN\nmice,NNS\n",
        "My terms\nID;Tag notes;Term;POS;Tag 2;Source\n1;NNS;grep;VB;NN;man\n2;;mice;NNS;;NN\n",
        "word\ttag\t\tnote\ngrep\tVB\tNN\tunix\ttool\nmice\tNNS\t\tVB\n",
    ],
)
def test_only_columns_of_tags_give_tags(read, text):
    assert read(text) == [("grep", ["VB", "NN"], None), ("mice", ["NNS"], None)]


def test_a_column_headed_lemma_gives_lemmas(read):
    terms = read("word\tlemma\ttag\tnote\nmice\tmouse\tNNS\tpests\ngrep\t\tVB\n")
    assert terms == [("mice", ["NNS"], "mouse"), ("grep", ["VB"], None)]


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("grep\tVB\tunix tool\nmice\tNNS\tpests\n", "column 3 holds no tags"),
        ("Terms\n\ngrep\tVB\nmice\tNNS\n", "line 1: skipped as a title: 'Terms'"),
        ("The terms of our project\ngrep\tVB\nmice\tNNS\n", "skipped as a title"),
    ],
)
def test_what_is_skipped_on_a_guess_is_named(read, text, warning):
    with pytest.warns(UserWarning, match=warning):
        assert read(text) == [("grep", ["VB"], None), ("mice", ["NNS"], None)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("grep\nmice\tNNS\ncat\tNN\n", "line 1: expected a word and its tags.*title"),
        ("grep VB\nmice\tNNS\ncat\tNN\n", "line 1: expected a word and its tags"),
        ("grep\n\nmice\tNNS\n\ncat\tNN\n", "line 1: expected a word and its tags"),
        ("Terms\n\ngrep,\nmice,NNS\ncat,NN\n", "line 3: expected a word and its tags"),
        ("word\ttag\tnote\ngrep\t\tVB\n", "line 2: expected a word and its tags"),
        ("word\tlemma\nmice\tmouse\n", "must name the columns"),
        ("word\ttag\n", "has no terms"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*skipped as a title")
def test_faulty_rows_are_refused_even_at_the_top(read, text, message):
    with pytest.raises(FormatError, match=message):
        read(text)
