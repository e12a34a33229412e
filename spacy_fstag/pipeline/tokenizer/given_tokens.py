"""Finding the multiword tokens among tokens that someone else has cut."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from itertools import accumulate

from ...text.sentence import Multiword
from .component import FstTokenizer


def multiwords_among(
    tokens: Sequence[str],
    spaces: Sequence[bool],
    tokenizer: FstTokenizer,
    is_word: Callable[[str], bool],
) -> list[tuple[Multiword, tuple[str, ...]]]:
    """Those that the tokenizer finds in their text, each with its words unless they are its tokens.

    A token that `is_word` is not cut into pieces: whoever gave it may have cut it out of another.
    """
    pieces = [token + " " * space for token, space in zip(tokens, spaces, strict=True)]
    scanner = tokenizer.scan(text := "".join(pieces))
    if not scanner.multiwords:
        return []
    offsets, cut = list(accumulate(map(len, pieces), initial=0)), scanner.words()
    found: list[tuple[Multiword, tuple[str, ...]]] = []
    for first, last, start_char, end_char, inner in scanner.multiwords:
        start, end = bisect_left(offsets, start_char), bisect_left(offsets, end_char)
        written, words = text[start_char:end_char], inner or tuple(cut[first:last])
        if offsets[start] != start_char or "".join(tokens[start:end]) != written:
            continue
        if words == tuple(tokens[start:end]):
            found.append((Multiword(start, end, written), ()))
        elif end - start == 1 and (inner or not is_word(written)):
            found.append((Multiword(start, end, written), words))
    return found
