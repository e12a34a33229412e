import numpy as np
import pytest

from spacy_fstag.errors import FstagError
from spacy_fstag.text.tagset import MAX_TAGS, TagSet


@pytest.mark.parametrize(
    ("tags", "parts"),
    [
        (["NOUN|Case=Ine|Number=Sing", "ADV"], ("NOUN", "Case=Ine", "Number=Sing")),
        (["nkeng", "c", "sfg3en"], ("n", "n1=k", "n2=e", "n3=n", "n4=g")),
        (["subst:sg:nom", "adj:sg:nom", "qub"], ("subst", "sg", "nom")),
        (["NNF-1", "AAF-1", "Db---"], ("N", "1=N", "2=F", "4=1")),
        ([".", "NN"], (".",)),
    ],
)
def test_the_parts_of_a_tag(tags, parts):
    assert TagSet({"tag": tags}).parts(0) == parts


def test_joint_labels_are_short_where_they_can_be():
    assert TagSet({"tag": ["NN", "VB"], "pos": ["NOUN", "VERB"]}).labels == ("NN", "VB")
    tagset = TagSet({"tag": ["VB", "VB"], "pos": ["AUX", "VERB"]})
    assert tagset.labels == ("VB|AUX", "VB|VERB")
    assert (tagset.matching("VB"), tagset.matching("AUX"), tagset.matching("X")) == (
        [0, 1],
        [0],
        [],
    )


def test_tags_share_the_units_of_their_common_parts():
    tagset = TagSet({"tag": ["N|Case=A", "N|Case=B", "V|Case=A"]})
    first, second, third, boundary = (
        set(row) - {-1} for row in tagset.subtags(np.ones(3)).tolist()
    )
    assert len(first & second) == len(first & third) == 1
    assert not second & third and not boundary & (first | second | third)


def test_too_many_tags_are_refused():
    with pytest.raises(FstagError, match="the limit is 8,000"):
        TagSet({"tag": [str(i) for i in range(MAX_TAGS + 1)]})
