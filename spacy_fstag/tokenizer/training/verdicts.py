"""What each cue means in most writing, and where a corpus overrules that."""

import numpy as np

from ..sentences.cues import Cue
from ..words.stops import N_STOP_CONTEXTS, NextWord, StopWord

_STARTING = (
    *(Cue.AFTER_FOOTNOTE, Cue.NEXT_ITEM, Cue.ITEM_ON_NEW_LINE, Cue.AFTER_SHORT_LINE),
    *(Cue.STOP_IN_QUOTATION, Cue.CLOSED_THEN_CAPITAL, Cue.DASH_THEN_CAPITAL),
    Cue.QUESTION_THEN_CAPITAL,
)
_CONTINUING = (
    *(Cue.BEFORE_CLOSING_MARK, Cue.AFTER_OPENING_MARK, Cue.BEFORE_FOOTNOTE, Cue.BEFORE_PAUSE),
    *(Cue.IN_ITEM_NUMBER, Cue.AFTER_ITEM_NUMBER, Cue.AFTER_FIRST_DASH, Cue.SPEAKER),
    *(Cue.CLOSED_THEN_SMALL, Cue.DASH_THEN_SMALL, Cue.QUESTION_THEN_SMALL, Cue.ELLIPSIS_THEN_SMALL),
)
# After the stop of a word in small letters, then of one with a capital. A sign for each NextWord:
# a function word, a common word, a name, a small letter, a number, a reference and no case.
# "+" starts a sentence, "-" does not, and "?" asks the model.
_AFTER_STOP = {
    StopWord.PLAIN_WORD: ("+++-???", "++?-???"),
    StopWord.SHORT_WORD: ("++?---?", "++?---?"),
    StopWord.AMBIGUOUS: ("++?---?", "++?---?"),
    StopWord.LIKELY: ("+?-----", "+------"),
    StopWord.ABBREVIATION: ("+?-----", "+------"),
    StopWord.LEADING: ("-------", "-------"),
    StopWord.TRAILING: ("++?---?", "++?-?-?"),
    StopWord.INITIALISM: ("++?---?", "+?----?"),
    StopWord.SINGLE_LETTER: ("???????", "++--???"),
    StopWord.ROMAN_NUMERAL: ("???????", "+---???"),
    StopWord.NUMERAL: ("+??-???", "++?-???"),
}
# A verdict stands unless the corpus has it wrong more often than this count plus a share. That
# is larger where no sentence starts, since the model expects one after nearly every stop.
_ALLOWED_ERRORS, _STARTING_SHARE, _CONTINUING_SHARE = 2, 0.1, 0.4
_MIN_ATTACHED = 3


def usual_verdicts() -> np.ndarray:
    verdicts = np.zeros(Cue.N_CUES, np.int8)
    verdicts[list(_STARTING)], verdicts[list(_CONTINUING)] = 1, -1
    for kind, rows in _AFTER_STOP.items():
        for has_capital, signs in enumerate(rows):
            first = Cue.AFTER_STOP + (2 * kind + has_capital) * NextWord.N_NEXT_WORDS
            verdicts[first : first + len(signs)] = ["-?+".index(sign) - 1 for sign in signs]
    return verdicts


def checked_verdicts(cues: np.ndarray, words: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """For each gap of a corpus: its cue, a key of the words around it, and if it is a boundary."""
    verdicts = usual_verdicts()
    # What a corpus repeats, such as a signature, counts once.
    cues, _, starts = np.unique(np.stack([cues, words, starts])[:, cues > 0], axis=1)
    counts = np.bincount(cues, minlength=len(verdicts))
    wrong = np.bincount(cues, starts != (verdicts[cues] > 0), len(verdicts))
    shares = np.where(verdicts > 0, _STARTING_SHARE, _CONTINUING_SHARE)
    verdicts[wrong > _ALLOWED_ERRORS + shares * counts] = 0
    # Where many sentences lack a capital, a small letter does not prove an abbreviation either.
    after_stop = verdicts[Cue.AFTER_STOP :].reshape(-1, 2, NextWord.N_NEXT_WORDS)
    ends = np.bincount(cues, starts, len(verdicts))[Cue.AFTER_STOP :].reshape(after_stop.shape)
    if ends[..., NextWord.SMALL].sum() > _ALLOWED_ERRORS + _STARTING_SHARE * ends.sum():
        after_stop[..., NextWord.SMALL] = 0
    return verdicts


def attached_marks(contexts: np.ndarray, are_attached: np.ndarray, attaches: bool) -> np.ndarray:
    """With few examples, a stop inside a sentence goes the way of abbreviations' stops."""
    usual = (usual_verdicts()[Cue.AFTER_STOP :][:N_STOP_CONTEXTS] < 0) & attaches
    rows = np.arange(N_STOP_CONTEXTS) // (2 * NextWord.N_NEXT_WORDS)
    usual &= rows < StopWord.NUMERAL
    counts = np.bincount(contexts, minlength=N_STOP_CONTEXTS)
    attached = np.bincount(contexts, are_attached, N_STOP_CONTEXTS)
    return np.where(counts >= _MIN_ATTACHED, 2 * attached > counts, usual).astype(np.uint8)
