"""Picking the sentences that are most worth correcting, in bounded memory."""

import heapq
import math
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import count, pairwise, tee
from typing import NamedTuple

from ...errors import FstagError
from ...formats.corpus.input_block import InputBlock
from .outputs import number_sentences, to_conllu
from .runner import FileTagger

# The choice is made among so many times the wanted number, or at least so many.
_POOL_FACTOR, _MIN_POOL = 20, 5000
_MAX_WORDS = 200_000
_MIN_DOUBT = 0.02
# A sentence's worth is divided by its length, plus this, to the power of a half.
_SENTENCE_COST = 10


class DoubtfulSentence(NamedTuple):
    worth: float
    number: int
    length: int
    doubts: dict[str, float]  # by word: how likely its tag is wrong
    conllu: bytes
    words: tuple[str, ...]


def select_sentences(
    tagger: FileTagger, blocks: Iterable[InputBlock], wanted: int
) -> Iterator[bytes]:
    """CoNLL-U, in the order of the text.

    A correction mends its own token and, for a word that the model lacks, all others of that
    word. So each word counts once: sentences are taken greedily, by what they add.
    """
    if tagger.tagger is None:
        raise FstagError("--select goes by a tagger's doubts, and needs a fst_tagger")
    pool: list[DoubtfulSentence] = []
    unknown: dict[str, float] = {}  # by word: the errors expected in the whole text
    pooled: set[tuple[str, ...]] = set()
    numbers = count()
    tagged, copies = tee(tagger.annotate(blocks, confidence=True))
    for (_, batch), text in zip(tagged, number_sentences(map(to_conllu, copies)), strict=True):
        batch = batch.without_whitespace()
        assert batch.confidence is not None
        found, confidence = batch.words(), batch.confidence.round(3).tolist()
        spans = pairwise(batch.sentence_starts())
        for (start, end), conllu in zip(spans, text.split(b"\n\n"), strict=False):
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
            sentence = DoubtfulSentence(worth, -next(numbers), end - start, doubts, conllu, words)
            if len(pool) < max(_POOL_FACTOR * wanted, _MIN_POOL):
                heapq.heappush(pool, sentence)
            else:
                pooled.remove(heapq.heappushpop(pool, sentence).words)
        if len(unknown) > _MAX_WORDS:
            unknown = dict(heapq.nlargest(_MAX_WORDS // 2, unknown.items(), key=lambda x: x[1]))
    for sentence in sorted(_most_useful(pool, unknown, wanted), key=lambda each: -each.number):
        yield sentence.conllu + b"\n\n"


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
