"""Picking the sentences that are most worth correcting, in bounded memory."""

import heapq
import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import count, groupby, pairwise
from operator import attrgetter
from typing import NamedTuple

from ...errors import FstagError
from ...formats.corpus.input_block import InputBlock
from ...text.documents import Document
from .outputs import table
from .outputs.conllu import document_heading
from .outputs.formats import OUTPUT_FORMATS, WriteOptions
from .outputs.lines import SentenceNumberer
from .placed import PlacedBatch
from .runner import FileTagger

# The choice is made among so many times the wanted number, or at least so many.
_POOL_FACTOR, _MIN_POOL = 20, 5000
_MAX_WORDS = 200_000
_MIN_DOUBT = 0.02
# A sentence's worth is divided by its length, plus this, to the power of a half.
_SENTENCE_COST = 10
_DOCUMENT_COMMENT = re.compile(rb"(?mi)^#[ \t]*(?:newdoc|meta::).*\n")


class DoubtfulSentence(NamedTuple):
    worth: float
    number: int
    length: int
    doubts: dict[str, float]  # by word: how likely its tag is wrong
    lines: bytes
    document: Document
    words: tuple[str, ...]


def select_sentences(
    tagger: FileTagger, blocks: Iterable[InputBlock], wanted: int, options: WriteOptions
) -> Iterator[bytes]:
    """CoNLL-U or a table, in the order of the text.

    A correction mends its own token and, for a word that the model lacks, all others of that
    word. So each word counts once: sentences are taken greedily, by what they add.
    """
    if tagger.tagger is None:
        raise FstagError("--select goes by a tagger's doubts, and needs a fst_tagger")
    pool: list[DoubtfulSentence] = []
    unknown: dict[str, float] = {}  # by word: the errors expected in the whole text
    pooled: set[tuple[str, ...]] = set()
    numbers, number, output = count(), SentenceNumberer(), OUTPUT_FORMATS[options.format_name]
    for annotated in tagger.annotate(blocks, confidence=True):
        text, placed = number(output.encode(annotated, options)), PlacedBatch(annotated, False)
        batch, paragraphs = placed.batch, placed.paragraph_places()
        if not len(batch):
            continue
        assert batch.confidence is not None
        found, confidence = batch.words(), batch.confidence.round(3).tolist()
        spans = pairwise(batch.sentence_starts())
        for (start, end), lines in zip(spans, text.split(b"\n\n"), strict=False):
            doubts: dict[str, float] = {}
            for word, sure in zip(found[start:end], confidence[start:end], strict=True):
                if (doubt := 1 - sure) > _MIN_DOUBT:
                    doubts[word] = max(doubts.get(word, 0), doubt)
                    if not tagger.tagger.is_known(word):
                        unknown[word] = unknown.get(word, 0) + doubt
            # A repeated sentence has counted towards its words' errors, and is corrected once.
            if (words := tuple(found[start:end])) in pooled:
                continue
            pooled.add(words)
            worth = _per_effort(sum(doubts.values()), end - start)
            written = lines, placed.paragraphs[paragraphs[start]].document, words
            sentence = DoubtfulSentence(worth, -next(numbers), end - start, doubts, *written)
            if len(pool) < max(_POOL_FACTOR * wanted, _MIN_POOL):
                heapq.heappush(pool, sentence)
            else:
                pooled.remove(heapq.heappushpop(pool, sentence).words)
        if len(unknown) > _MAX_WORDS:
            unknown = dict(heapq.nlargest(_MAX_WORDS // 2, unknown.items(), key=lambda x: x[1]))
    chosen = sorted(_most_useful(pool, unknown, wanted), key=lambda each: -each.number)
    if output.has_header:
        yield from (table.header(options), *(each.lines + b"\n\n" for each in chosen))
        return
    for document, own in groupby(chosen, attrgetter("document")):
        yield document_heading(document)
        yield from (_DOCUMENT_COMMENT.sub(b"", each.lines) + b"\n\n" for each in own)


def _per_effort(errors: float, length: int) -> float:
    return errors / math.sqrt(length + _SENTENCE_COST)


def _most_useful(
    pool: list[DoubtfulSentence], unknown: dict[str, float], wanted: int
) -> Iterator[DoubtfulSentence]:
    taken: Counter[str] = Counter()

    def loss(sentence: DoubtfulSentence) -> float:
        errors = sum(
            max(doubt, unknown.get(word, 0)) / (1 + taken[word]) ** 2
            for word, doubt in sentence.doubts.items()
        )
        return -_per_effort(errors, sentence.length)

    # A sentence's worth only falls, so one that is still first when judged again is the best.
    queue = [(loss(sentence), -sentence.number, sentence) for sentence in pool]
    heapq.heapify(queue)
    while queue and wanted:
        old, number, sentence = heapq.heappop(queue)
        if (new := loss(sentence)) > old:
            heapq.heappush(queue, (new, number, sentence))
        else:
            taken.update(sentence.doubts.keys())
            wanted -= 1
            yield sentence
