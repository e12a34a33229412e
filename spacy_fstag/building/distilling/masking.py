"""Replacing a text's rare and private words by made-up ones, before anything learns from it.

No table can then keep one of them, in clear or as a hash. A made-up word has the shape of the real
one, and so much of its beginning and ending as common words have too. So it still teaches how
to treat a new word.
"""

import random
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate, chain, pairwise
from os.path import commonprefix

from ...core.maps import Memo
from ...text.normalize import fold_case, normalize
from ...text.privacy import MIN_COUNT, is_private, split_at_private
from ...text.sentence import Multiword, Sentence
from ...tokenizer.patterns import lacks_vowels

_MAX_BEGINNING, _MAX_ENDING, _MIN_HIDDEN = 2, 5, 2  # characters
_TRIES = 5  # to make up a word that the text does not have
_MAY_BE_PRIVATE = re.compile(r"[\d@/\\]|\w\.\w")


def folded(word: str) -> str:
    return fold_case(normalize(word))


class Masker:
    """`elsewhere` counts the words of the whole text, of which `sentences` may be a part.

    The `allowed` words are kept however rare they are, unless they are private.
    """

    def __init__(
        self,
        sentences: Sequence[Sentence],
        elsewhere: Mapping[str, int],
        allowed: Iterable[str] = (),
    ) -> None:
        self._folded, self._random = Memo(folded, 1 << 30), random.Random(0)
        seen = Counter(chain.from_iterable(each.words for each in sentences))
        for each in sentences:
            seen.subtract(each.words[place] for place in _private_places(each))
            seen.update(multiword.text for multiword in each.multiwords)
        self._counts: Counter[str] = Counter()
        for word, count in (+seen).items():
            self._counts[self._folded[word]] += count
        common = (x for x, n in self._counts.items() if max(n, elsewhere.get(x, 0)) >= MIN_COUNT)
        self._kept = {x for x in chain(common, map(folded, allowed)) if not is_private(x)}
        self._beginnings = {x[:n] for x in self._kept for n in range(_MAX_BEGINNING + 1)} | {""}
        self._endings = {x[-n:] for x in self._kept for n in range(1, _MAX_ENDING + 1)}
        self._kinds = Memo(_kind_of)
        self._characters: dict[object, list[str]] = defaultdict(list)
        for character in "".join(sorted(self._kept)) + "0123456789":
            self._characters[self._kinds[character]].append(character)
        self._keeps = Memo(self.keeps, 1 << 30)

    def keeps(self, word: str) -> bool:
        """Whether a model may store it. Punctuation and symbols are no words."""
        return folded(word) in self._kept or not any(map(str.isalnum, word))

    def __call__(self, sentence: Sentence) -> Sentence:
        are_kept, private = self._keeps.get_all(sentence.words), _private_places(sentence)
        for place in private:
            are_kept[place] &= not any(map(str.isdigit, sentence.words[place]))
        for start, end, text in sentence.multiwords:
            # Such as a verb with its clitics, whose words may each be common.
            if not self._keeps[text]:
                are_kept[max(range(start, end), key=lambda x: len(sentence.words[x]))] = False
        if all(are_kept):
            return sentence
        words, lemmas = list(sentence.words), list(sentence.lemmas)
        for place, is_kept in enumerate(are_kept):
            if not is_kept:
                words[place] = self._made_up(words[place], place in private)
                lemmas[place] = _respelt(lemmas[place], sentence.words[place], words[place])
        multiwords = []
        for start, end, text in sentence.multiwords:
            for real, made_up in zip(sentence.words[start:end], words[start:end], strict=True):
                text = _respelt(text, real, made_up)
            if text:
                multiwords.append(Multiword(start, end, text))
        return replace(sentence, words=words, lemmas=lemmas, multiwords=multiwords)

    def _made_up(self, word: str, is_wholly_hidden: bool) -> str:
        small, start, end = word.lower(), 0, len(word)
        if len(small) == len(word) and not (is_wholly_hidden or is_private(word)):
            shown = sum(map(str.isalnum, word)) - _MIN_HIDDEN
            size = min(_MAX_ENDING, shown)
            end -= next((n for n in range(size, 0, -1) if small[-n:] in self._endings), 0)
            size = min(_MAX_BEGINNING, shown - (len(word) - end))
            start = next((n for n in range(size, 0, -1) if small[:n] in self._beginnings), 0)
        for _ in range(_TRIES):
            made = word[:start] + "".join(map(self._other, word[start:end])) + word[end:]
            if folded(made) not in self._counts:
                return made
        # The text may have every short word of this shape.
        return made if self.keeps(made) else "x" * len(word)

    def _other(self, character: str) -> str:
        if not character.isalnum():
            return character
        other = self._random.choice(self._characters.get(self._kinds[character]) or "x")
        return other.upper()[0] if character.isupper() else other


def _kind_of(character: str) -> tuple[str, bool]:
    """The script, such as LATIN or DIGIT, and whether it is a consonant."""
    return unicodedata.name(character, "?").split()[0], lacks_vowels(character.lower())


def _respelt(related: str, real: str, made_up: str) -> str:
    """A word's lemma or token with the made-up letters, or "" if it lacks the real ones."""
    size = len(real) - len(commonprefix([real[::-1], made_up[::-1]]))
    start = related.lower().find(real[:size].lower())
    if start < 0 or len(related.lower()) != len(related):
        return ""
    pairs = zip(related[start : start + size], made_up, strict=False)
    letters = "".join(new.upper() if old.isupper() else new.lower() for old, new in pairs)
    return related[:start] + letters + related[start + size :]


def _private_places(sentence: Sentence) -> set[int]:
    """The words of an address or a long number, into however many it has been cut."""
    if not _MAY_BE_PRIVATE.search("".join(sentence.words)):
        return set()
    spaced = [
        word + " " * space for word, space in zip(sentence.words, sentence.spaces, strict=True)
    ]
    flags = b"".join(bytes([flag]) * len(x) for x, flag in split_at_private("".join(spaced)))
    starts = accumulate(map(len, spaced), initial=0)
    return {place for place, (a, b) in enumerate(pairwise(starts)) if any(flags[a:b])}
