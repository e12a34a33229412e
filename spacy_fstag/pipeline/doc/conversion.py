"""What `spacy convert` loses of a corpus: multiword tokens and, without trees, sentences."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import groupby

import numpy as np
from spacy.tokens import Doc

from ...errors import FstagError
from ...text.sentence import Sentence, SentenceMark
from ...text.symbols import is_symbols, symbol_kinds

# What starts a contraction such as *du*. Clitics that are spelt out follow verbs and nouns.
_FUNCTION_CLASSES = {"ADP", "PRON", "DET", "SCONJ", "CCONJ"}
# A sequence of glued words counts only if it occurs this often.
_MIN_COUNT = 3
# A corpus is refused if it has more such sequences than this for each word.
_MIN_SHARE = 0.002
_WORDS_CHECKED = 50_000


def sentence_starts_of(doc: Doc, marks: np.ndarray) -> np.ndarray:
    """Whether each token starts a sentence.

    Without trees, `spacy convert` makes each word a sentence. Those then end at full stops.
    """
    starts = marks == SentenceMark.START
    if len(doc) > 1 and starts.all() and doc[0].dep_ == "_":
        starts[1:] = [bool(token.whitespace_) and _is_stop(token.text) for token in doc[:-1]]
    return starts


def _is_stop(word: str) -> bool:
    return is_symbols(word) and "full stop" in symbol_kinds(word)


def refusing_glued_words(sentences: Iterable[Sentence], source: object) -> Iterator[Sentence]:
    """Passes a corpus on, and fails at its end if its text has *dele* where people write *du*.

    The sign is function words that touch, although each mostly stands alone.
    """
    free: Counter[str] = Counter()
    glued: Counter[tuple[str, ...]] = Counter()
    total = 0
    for sentence in sentences:
        for run in _runs(sentence) if total < _WORDS_CHECKED else ():
            total += len(run)
            words = tuple(sentence.words[place].lower() for place in run)
            if len(run) == 1:
                free[words[0]] += 1
            elif sentence.pos[run[0]] in _FUNCTION_CLASSES:
                glued[words] += 1
        yield sentence
    found = [
        (words, count)
        for words, count in glued.most_common()
        if count >= _MIN_COUNT and all(2 * free[word] >= count for word in words)
    ]
    # In a script without spaces, it is normal for words to touch.
    if 2 * free.total() > total and sum(count for _, count in found) > _MIN_SHARE * total:
        words, count = found[0]
        raise FstagError(
            f"{source}: its text has {''.join(words)!r} for the words {' '.join(words)!r} "
            f"({count:,} times), so it has lost its multiword tokens, as after `spacy convert`. "
            "Use the CoNLL-U file itself: `spacy fstag build`, `spacy fstag evaluate --raw` and "
            "the bundled configs read it"
        )


def _runs(sentence: Sentence) -> Iterator[list[int]]:
    """The places of words of letters that touch each other, outside any multiword token."""
    inside = {place for start, end, _ in sentence.multiwords for place in range(start, end)}
    numbers: list[int] = []
    for place, word in enumerate(sentence.words):
        touches = place and not sentence.spaces[place - 1] and numbers[-1] >= 0
        is_word = word.isalpha() and place not in inside
        numbers.append(-1 if not is_word else numbers[-1] if touches else place)
    for number, run in groupby(range(len(numbers)), numbers.__getitem__):
        if number >= 0:
            yield list(run)
