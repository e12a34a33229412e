"""Finding the multiword tokens among tokens that someone else has cut."""

from collections.abc import Callable, Sequence

import numpy as np

from ...text.batch import RowFlag, TokenBatch
from .component import FstTokenizer


def find_multiwords(
    batch: TokenBatch, tokenizer: FstTokenizer, is_word: Callable[[str], bool]
) -> None:
    """Give the batch's `given_texts` the multiword tokens that they would have had as text.

    A token that `is_word` is not cut into pieces: whoever gave it may have cut it out of another.
    """
    cut, bounds = TokenBatch(batch.workspace), batch.text_starts
    spelt = (batch.spelt(bounds[text], bounds[text + 1]) for text in batch.given_texts)
    tokenizer.scan(cut, spelt, finds_sentences=False)
    texts, batch.given_texts = np.array(batch.given_texts), []
    if not (spans := cut.multiwords()):
        return
    firsts, ends = np.array(spans).T
    own, given, strings = cut.rows, batch.rows, batch.forms.texts
    # Both batches have their rows in the order of text and offset.
    in_text = texts[np.searchsorted(cut.text_starts, firsts, "right") - 1] << 32
    keys = np.repeat(np.arange(len(bounds) - 1), np.diff(bounds)) << 32 | given["start"]
    starts, stops = own["start"][firsts], own["end"][ends - 1]
    lows, highs = np.searchsorted(keys, [in_text | starts, in_text | stops])
    fits = (lows < highs) & (given["end"][highs - 1] == stops)
    fits &= keys[np.minimum(lows, len(keys) - 1)] == in_text | starts
    own_words, is_spelt = own["word"].tolist(), (own["token"] == own["word"]).tolist()
    words, tokens = given["word"].tolist(), given["token"].tolist()
    later: list[int] = []
    found: dict[int, Sequence[str]] = {}
    for first, end, low, high in np.stack([firsts, ends, lows, highs], 1)[fits].tolist():
        if own_words[first:end] == tokens[low:high]:
            later += range(low + 1, high)
        elif words[low:high] == [tokens[low]] and not (
            is_spelt[end - 1] and is_word(strings[tokens[low]])
        ):
            found[low] = [strings[word] for word in own_words[first:end]]
    given["flags"][later] |= np.uint8(RowFlag.LATER_WORD)
    batch.expand(found)
