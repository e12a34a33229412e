"""An annotated batch as bare columns: a word on each line, and a blank line after a sentence."""

import numpy as np

from ....text.columns import COLUMNS
from ..records import Annotated
from .cells import confidence_forms, form_column, listed_column, plain_cell, writer_of
from .formats import WriteOptions


def encode(annotated: Annotated, _: WriteOptions) -> bytes:
    """A list of tokens keeps one line for each."""
    source, batch = annotated
    batch = batch.without_whitespace() if source.records else batch.take(batch.token_rows())
    forms = [batch.rows["word" if source.records else "token"]]
    forms += [batch.columns[name] for name in COLUMNS if name in batch.columns]
    if batch.confidence is not None:
        forms.append(confidence_forms(batch))
    forms += [column.iob_forms(batch.forms) for column in batch.spans.values()]
    columns = [form_column(batch, each, plain_cell) for each in forms]
    ends = np.array([end for end in batch.sentence_starts() if end], np.int64)
    blanks = listed_column([b""], np.zeros(len(ends)))
    return bytes(writer_of(batch).table(columns, ord("\t"), blanks, ends))
