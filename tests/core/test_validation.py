import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spacy_fstag.core.validation import (
    get_array,
    get_indices,
    get_starts,
    get_strings,
    pack_strings,
)
from spacy_fstag.errors import FstagError


def test_checked_arrays():
    found = {"a": np.array([0, 2, 3], np.int32), "nan": np.array([np.nan], np.float32), "n": 1}
    assert get_starts(found, "a", 3, 2).tolist() == [0, 2, 3]
    assert get_indices(found, "a", np.int32, 4, 3).tolist() == [0, 2, 3]
    for wrong in (
        lambda: get_starts(found, "a", 4),
        lambda: get_starts({"a": np.array([0, 4, 3], np.int32)}, "a", 3),
        lambda: get_indices(found, "a", np.int32, 3),
        lambda: get_array(found, "a", np.int64),
        lambda: get_array(found, "a", np.int32, None, 3),
        lambda: get_array(found, "nan", np.float32),
        lambda: get_array(found, "n", np.int32),
    ):
        with pytest.raises(FstagError):
            wrong()


@given(st.lists(st.text(st.characters())))
def test_any_strings_are_packed(strings):
    assert get_strings({"s": pack_strings(strings)}, "s") == strings
