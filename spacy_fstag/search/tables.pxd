from libc.stdint cimport int16_t, int32_t, int64_t, uint16_t, uint32_t


cdef enum:
    PAIR_SCALE = 256  # from table units to those of a path


cdef struct Cell:
    # Sparse rows overlap in one array: row `r` keeps `tag` at `r + tag`. Row 0 is empty.
    uint16_t tag
    int16_t cost
    uint32_t link  # the row of costs that are conditioned on this cell too


cdef struct ContextRows:
    # A word under one tag: its rows by previous and by next tag, and what a miss costs.
    uint32_t left
    uint32_t right
    int16_t miss_left
    int16_t miss_right
    int16_t miss_surround


cdef struct Costs:
    int32_t size  # the tags and, last, the sentence boundary
    const int16_t* pairs
    const Cell* cells
    const uint32_t* bigram_rows
    const ContextRows* contexts
    const uint16_t* cell_tags  # by tag: its number in the cells, which an added tag shares
    int32_t trigram_scale
    int32_t left_scale
    int32_t right_scale
    int32_t surround_scale


cdef class Tables:
    cdef Costs c
    cdef readonly int32_t n_contexts
    cdef object pairs, packed


cdef inline int32_t cell_cost(const Costs* c, uint32_t row, int32_t tag) noexcept nogil:
    # A tag's cost in a row, or 0 if the row lacks it. The caller ensures 0 <= tag < c.size.
    tag = c.cell_tags[tag]
    cdef const Cell* cell = c.cells + row + tag
    return cell.cost & -<int32_t>(cell.tag == tag)


cdef inline uint32_t cell_link(const Costs* c, uint32_t row, int32_t tag) noexcept nogil:
    # The same for the cell's link, which is the empty row 0 if the row lacks the tag.
    tag = c.cell_tags[tag]
    cdef const Cell* cell = c.cells + row + tag
    return cell.link & <uint32_t>-<int32_t>(cell.tag == tag)
