"""Writing each token's confidence and alternative tags to Docs, as ordinary extension values."""

cimport cython
from libc.stdint cimport int32_t

from ...text.batch cimport TokenBatch

from ...text.columns import SPACE_TAG

cdef extern from "Python.h":
    int PyGC_Disable()
    int PyGC_Enable()

cdef float MIN_ALTERNATIVE = 0.001


@cython.boundscheck(True)
def write_confidence(docs, TokenBatch batch not None, tuple labels, str prefix):
    """The batch has been through a tagger with these labels."""
    found = batch.result.alternatives
    cdef const int32_t[::1] starts = found.starts, tags = found.tags
    cdef const float[::1] shares = found.values
    cdef const double[::1] sure = batch.confidence
    cdef Py_ssize_t row, i
    confidence, alternatives = f"{prefix}_confidence", f"{prefix}_alternatives"
    # So many new lists would start the garbage collector again and again.
    collects = PyGC_Disable()
    try:
        for doc, first, end in zip(docs, batch.text_starts, batch.text_starts[1:]):
            data = doc.user_data
            for row in range(first, end):
                if not batch.data[row].token:
                    continue
                offset, pairs = <object>batch.data[row].start, []
                for i in range(starts[row], starts[row + 1]):
                    if shares[i] >= MIN_ALTERNATIVE:
                        pairs.append([labels[tags[i]], shares[i]])
                # These are the keys under which spaCy keeps extensions; `token._` is far slower.
                data["._.", confidence, offset, None] = sure[row]
                data["._.", alternatives, offset, None] = pairs or [[SPACE_TAG, 1.0]]
    finally:
        if collects:
            PyGC_Enable()
