"""How a lemma differs from its form: an edit at each end, capitals, and marks."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import groupby
from os.path import commonprefix
from typing import NamedTuple

from .kernel import MAX_MARK_LENGTH, MAX_MARKS

_MIN_MARKED_LEMMAS = 5


class Edit(NamedTuple):
    stripped: str
    added: str


class Unmarked(NamedTuple):
    """A lemma without its marks. `marks` has a byte for each character: 1 + the mark before it."""

    text: str
    marks: bytes
    absorbed: str

    def pieces(self) -> list[str]:
        cuts = [0, *(i for i, mark in enumerate(self.marks) if mark), len(self.text)]
        return [self.text[start:end] for start, end in zip(cuts, cuts[1:], strict=False)]


def find_marks(pairs: Iterable[tuple[str, str]]) -> list[str]:
    """The strings that lemmas have inside them and forms do not, commonest first.

    Such are the compound boundary of "aamu#pala" and the vowel signs of Arabic lemmas.
    """
    shared: Counter[str] = Counter()
    added: Counter[str] = Counter()
    lemmas = set()
    for form, lemma in pairs:
        if not lemma.isalpha():
            lemmas.add(lemma)
            for char in set(lemma[1:-1]):
                if not char.isalnum():
                    (shared if char in form else added)[char] += 1
    characters = {char for char, count in added.items() if count > 4 * shared[char]}
    runs = Counter(
        "".join(run)
        for lemma in sorted(lemmas)
        for is_mark, run in groupby(lemma[1:-1], characters.__contains__)
        if is_mark
    )
    usable = (
        run
        for run, count in runs.most_common()
        if count >= _MIN_MARKED_LEMMAS and len(run) <= MAX_MARK_LENGTH
    )
    return list(usable)[:MAX_MARKS]


def remove_marks(form: str, lemma: str, marks: Sequence[str]) -> Unmarked:
    """Take the marks out, and put back any hyphen or the like of the form that one stood for."""
    characters = "".join(marks)
    if not any(char in lemma for char in characters):
        return Unmarked(lemma, bytes(len(lemma)), "")
    runs = ["".join(run) for _, run in groupby(lemma, characters.__contains__)]
    text, places, absorbed = "", {}, ""
    for index, run in enumerate(runs):
        if run not in marks or index in (0, len(runs) - 1):
            text += run
            continue
        places[len(text)] = marks.index(run) + 1
        facing = form[len(text) : len(text) + 1]
        if facing and not facing.isalnum() and facing != runs[index + 1][0]:
            text += facing
            absorbed += facing
    return Unmarked(text, bytes(places.get(i, 0) for i in range(len(text))), absorbed)


def find_edits(form: str, lemma: str) -> tuple[Edit, Edit] | None:
    """The edits before and after the stem that both share; None if they share nothing."""
    size, form_start, lemma_start = len(commonprefix([form, lemma])), 0, 0
    # A shared start wins unless another stem is clearly longer: few languages edit both ends.
    needed = size + 2 if size else 1
    for start in range(len(form)):
        while start + needed <= len(form) and form[start : start + needed] in lemma:
            size, form_start = needed, start
            lemma_start = lemma.index(form[start : start + size])
            needed += 1
    if not size:
        return None
    front = Edit(form[:form_start], lemma[:lemma_start])
    return front, Edit(form[form_start + size :], lemma[lemma_start + size :])
