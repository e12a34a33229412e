import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from spacy_fstag.formats.cells import Dialect, Quoting

CELLS = st.text('ab,;|\t" ', min_size=1, max_size=5).map(str.strip).filter(bool)


@given(st.lists(CELLS, min_size=1, max_size=4), st.sampled_from("\t;,|"), st.booleans())
def test_what_csv_writes_is_read_back(cells, separator, quote_all):
    stream = io.StringIO()
    quoting = csv.QUOTE_ALL if quote_all else csv.QUOTE_MINIMAL
    csv.writer(stream, delimiter=separator, quoting=quoting, lineterminator="").writerow(cells)
    line, dialect = stream.getvalue(), Dialect(separator, Quoting.ANY)
    assert dialect.split(line) == dialect.split_to(line, len(cells)) == cells
    assert list(dialect.text_rows([(1, line)], "name")) == [(1, cells)]


@pytest.mark.parametrize(
    ("line", "cells"), [('",PUNCT', ['"', "PUNCT"]), ('"a,b" , c,,', ["a,b", "c"])]
)
def test_a_line_that_is_no_valid_csv(line, cells):
    assert Dialect(",", Quoting.ANY).split(line) == cells
