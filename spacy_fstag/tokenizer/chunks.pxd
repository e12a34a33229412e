cimport cython
from libc.stdint cimport int32_t, uint32_t, uint64_t

from ..core.maps cimport HashTable, KeyIndex
from .forms cimport TokenSequence
from .graphemes cimport TextView
from ..learning.hashed cimport HashedWeights
from .segmenter cimport Segmentation, Segmenter
from .words.parts cimport Part, PartFinder


cdef struct Chunk:
    # The text between two spaces.
    int32_t start
    int32_t end
    int32_t following  # a Following, or 0
    int32_t flags  # the TokenFlags of its first token
    uint64_t key


@cython.final
cdef class ChunkCutter:
    cdef Segmenter segmenter
    cdef HashedWeights inner_cuts
    cdef KeyIndex marks, letter_cuts, sure_cuts
    cdef PartFinder finder  # or None, for a model that has learned from whole chunks
    cdef frozenset cut_runs  # or None
    cdef bint keeps_numbers, keeps_codes
    cdef object expander, fallback
    cdef Segmentation work
    cdef bint has_address
    cdef TokenSequence sequence
    cdef TextView view  # of `characters`
    cdef uint32_t* characters  # those of the text, then a space
    cdef size_t character_capacity
    cdef HashTable index
    # For each cached chunk: its length, what follows it, its number of tokens, its characters,
    # and each token's form, and its length shifted past its flags.
    cdef int32_t* cache
    cdef size_t cache_size, cache_capacity

    # Fills the sequence with the tokens of a text of under 2**31 characters. `special` has, in
    # order, where each special case starts in the text and its tokens.
    cdef int cut_text(self, str text, special) except -1
    # Appends the tokens of the characters from `start` to before `limit`.
    cdef int _cut_between(self, str text, int32_t start, int32_t limit) except -1
    # Appends the tokens of chunks whose starts, ends and keys are set.
    cdef int _cut_chunks(self, str text, Chunk* chunks, int32_t count) except -1
    # Appends the tokens of a chunk that the cache lacks, and caches them if it is short.
    cdef int _cut_new_chunk(self, str text, const Chunk* chunk) except -1
    # Appends the tokens of a chunk if they are those of this record of the cache.
    cdef bint _copy_cached(self, const Chunk* chunk, const int32_t* record) except -1
    # Caches the tokens from `first` on as those of a chunk.
    cdef int _remember(self, const Chunk* chunk, Py_ssize_t first) except -1
    # The TokenFlags of a token at `start`, by the whitespace before it.
    cdef int32_t _flags_at(self, int32_t start) noexcept
    # The Following of a chunk that ends at `end`, or 0.
    cdef int32_t _following_at(self, int32_t end) except -1
    # Appends the tokens of 1 to MAX_UNITS characters.
    cdef int _cut_piece(self, str text, int32_t start, int32_t end) except -1
    cdef int _cut_part(self, str text, const Part* part) except -1
    # Appends the tokens that the model finds in the graphemes of `work.units`.
    cdef int _segment(self, str text) except -1
    # Sets `work.rules` for the graphemes in `work.units`.
    cdef int _set_rules(self, str text) except -1
    # Changes those rules so that each address is one token, and notes if there is any.
    cdef int _keep_addresses(self, str text) except -1
    # Whether the cut at a gap lies between two words of one token. The gaps must be scored.
    cdef bint _is_inside_token(self, int32_t gap) noexcept
    # False if the expander is sure to find no analysis for the token that the segments spell.
    cdef bint _may_expand(self, list segments) except -1
    # Appends a token of one segment, which starts at the character `start`.
    cdef int _add_segment(self, str segment, Py_ssize_t start) except -1
    # Appends a token of any segments.
    cdef int _add_token(self, list segments, Py_ssize_t start) except -1
    # Gives a CutReason to the tokens from `first` on that have none.
    cdef void _explain(self, Py_ssize_t first, int32_t reason) noexcept
