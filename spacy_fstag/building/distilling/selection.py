"""Which passages are held out, and which the teacher labels where there are too many."""

import heapq
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import accumulate, chain

import numpy as np

from ...core.maps import Memo
from ...text.privacy import MIN_COUNT, is_private
from .masking import folded
from .passages import TextPassage, chunks_of

_HELD_OUT_SHARE, _MAX_HELD_OUT = 0.1, 50_000
_WORD = re.compile(r"[^\W\d_]+")
# Added to the size of a passage, or the shortest would win, which show few ends of sentences.
_PASSAGE_COST = 10


def hold_out(
    passages: Sequence[TextPassage], words: int
) -> tuple[list[TextPassage], list[TextPassage]]:
    """A fair share of the `words` that may be labelled, and the other passages."""
    wanted = min(_HELD_OUT_SHARE * words, _MAX_HELD_OUT)
    by_key = sorted(passages)
    before = accumulate((each.size for each in by_key), initial=0)
    keys = {each.key for each, size in zip(by_key, before, strict=False) if size < wanted}
    return [x for x in passages if x.key in keys], [x for x in passages if x.key not in keys]


def count_text_words(passages: Iterable[TextPassage]) -> Counter[str]:
    """Each in small letters. The parts of an address do not count."""
    counts: Counter[str] = Counter()
    for chunk, count in Counter(chain.from_iterable(chunks_of(x.text) for x in passages)).items():
        for word in _words_in(chunk):
            counts[word] += count
    return counts


def _words_in(chunk: str) -> list[str]:
    return [] if is_private(chunk) else _WORD.findall(folded(chunk))


def most_instructive(
    passages: Sequence[TextPassage], counts: Counter[str], max_words: int
) -> list[TextPassage]:
    """Greedily, those that show most of the words which the others show too seldom.

    A word is worth more the commoner it is in the whole text, and less each time that it is shown.
    """
    numbers = {word: n for n, word in enumerate(x for x in counts if counts[x] >= MIN_COUNT)}
    of_chunks: Memo[str, list[int]] = Memo(
        lambda x: [numbers[y] for y in _words_in(x) if y in numbers], 1 << 22
    )
    words = [
        np.fromiter(set(chain.from_iterable(of_chunks.get_all(chunks_of(each.text)))), np.int32)
        for each in passages
    ]
    weights = np.sqrt([counts[word] for word in numbers])
    worth, shown = weights.copy(), np.zeros(len(weights))

    def cost(place: int) -> tuple[float, int]:
        return -float(worth[words[place]].sum()) / (passages[place].size + _PASSAGE_COST), place

    # A passage's worth only falls, so it is worked out again only when it comes to the top.
    waiting, chosen = sorted(map(cost, range(len(passages)))), []
    while waiting and max_words > 0:
        place = heapq.heappop(waiting)[1]
        if passages[place].size > max_words:
            continue
        if (current := cost(place)) > min(waiting[:1], default=current):
            heapq.heappush(waiting, current)
            continue
        chosen.append(place)
        max_words -= passages[place].size
        shown[words[place]] += 1
        worth[words[place]] = weights[words[place]] / (1 + shown[words[place]])
    return [passages[place] for place in sorted(chosen)]
