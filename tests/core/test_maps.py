import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spacy_fstag.core.maps import HashTable, KeyIndex, Memo
from spacy_fstag.errors import FstagError


def test_pairs_keep_their_numbers_while_the_table_grows():
    table, expected = HashTable(), {}
    for firsts, seconds in np.random.RandomState(0).randint(0, 150, (6, 2, 5000), np.int32):
        old = len(expected)
        pairs = list(zip(firsts.tolist(), seconds.tolist(), strict=True))
        numbers, new = table.number_pairs(firsts, seconds)
        assert numbers.tolist() == [expected.setdefault(pair, len(expected)) for pair in pairs]
        assert [pairs[place] for place in new] == list(expected)[old:]


@given(st.lists(st.integers(0, 40) | st.integers(0, 2**32 - 1)))
def test_an_index_finds_the_first_place_of_each_key(keys):
    asked = [*keys, 0, 41, 2**32 - 1]
    found = KeyIndex(np.array(keys, np.uint32)).positions(np.array(asked, np.uint32))
    assert found.tolist() == [keys.index(key) if key in keys else -1 for key in asked]


def test_keys_that_all_collide_are_refused():
    with pytest.raises(FstagError, match="not hashes"):
        KeyIndex(np.arange(3000, dtype=np.uint32) << 20)


def test_a_memo_computes_once_and_stays_bounded():
    asked = []
    memo = Memo(lambda word: asked.append(word) or len(word), 3)
    assert [memo[word] for word in ("a", "bb", "a")] == [1, 2, 1] and asked == ["a", "bb"]
    assert memo.get_all(["bb", "ccc", "a"]) == [2, 3, 1] and asked == ["a", "bb", "ccc"]
    assert memo["x" * 1000] == 1000 and "x" * 1000 not in memo
    assert all(memo[str(n)] == len(str(n)) and len(memo) <= 3 for n in range(20))
