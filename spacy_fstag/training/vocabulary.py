"""A corpus's words, numbered from the commonest, and the forms in which they are guessed."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core.rows import Rows
from ..factors.tokens import MISSING, Tokens
from ..lexicon.evidence import Evidence, Keys
from ..lexicon.guesser.guesser import GuesserSettings
from ..text.features import NO_EVIDENCE, CaseContext, Forms, LetterCase, capitals, letter_cases
from ..text.normalize import fold_case
from .counts import Counts

# With fewer words that have a capital, a corpus has no letter case to lose.
_MIN_CAPITALIZED_SHARE = 0.005


@dataclass(frozen=True)
class Vocabulary:
    """Form `i` is word `i` inside a sentence. After those come capitals that start one, and then
    the caseless forms, each of which stands for all the words that differ only in their capitals.
    """

    words: list[str]
    evidence: list[Keys]  # by word
    entries: np.ndarray  # by word: its form in each CaseContext
    owners: np.ndarray  # by form: its word, or the commonest of them
    contexts: np.ndarray  # by form
    cases: np.ndarray  # by word: its LetterCase
    tokens: Tokens
    token_forms: np.ndarray
    sentence_starts: np.ndarray

    @classmethod
    def of(
        cls,
        counts: Counts,
        tags: np.ndarray,
        n_tags: int,
        evidence: Evidence,
        settings: GuesserSettings,
    ) -> "Vocabulary":
        order = np.argsort(-np.bincount(counts.words.ids), kind="stable")
        words = [counts.words.strings[word] for word in order.tolist()]
        numbers = np.argsort(order).astype(np.int32)[counts.words.ids]
        keys = list(map(evidence, words)) if evidence else [NO_EVIDENCE] * len(words)
        capital = np.flatnonzero(capitals(words) & settings.sentence_initial)
        cases = letter_cases(words)
        caseless = settings.discriminative and len(capital) >= _MIN_CAPITALIZED_SHARE * len(words)
        cased = np.flatnonzero((cases != LetterCase.NO_CASE) & caseless)
        firsts: dict[str, int] = {}
        commonest = [firsts.setdefault(fold_case(words[word]), word) for word in cased.tolist()]
        folded, groups = np.unique(np.array(commonest, np.intp), return_inverse=True)
        owners = np.concatenate([np.arange(len(words)), capital, folded])
        contexts = np.repeat(list(CaseContext), [len(words), len(capital), len(folded)])
        entries = np.tile(np.arange(len(words), dtype=np.int32)[:, None], len(CaseContext))
        entries[capital, CaseContext.SENTENCE_START] = len(words) + np.arange(len(capital))
        entries[cased, CaseContext.WITHOUT_CASE] = len(words) + len(capital) + groups
        tokens = Tokens.from_sentences(numbers, tags, counts.sentence_starts, n_tags)
        token_forms = entries[numbers, (tokens.before == n_tags).astype(np.intp)]
        starts = counts.sentence_starts
        return cls(words, keys, entries, owners, contexts, cases, tokens, token_forms, starts)

    @cached_property
    def forms(self) -> Forms:
        owners = self.owners.tolist()
        words, evidence = [self.words[i] for i in owners], [self.evidence[i] for i in owners]
        return Forms(words, self.contexts, evidence)

    @cached_property
    def is_caseless(self) -> np.ndarray:
        """By form."""
        return self.contexts == CaseContext.WITHOUT_CASE

    @property
    def caseless_forms(self) -> np.ndarray:
        """By word; its own form if it has no other."""
        return self.entries[:, CaseContext.WITHOUT_CASE]

    @cached_property
    def expects_capitals(self) -> bool:
        """Whether most sentences start with one."""
        cases = self.cases[self.tokens.words[self.sentence_starts[:-1]]]
        return bool(
            (cases > LetterCase.SMALL_LETTERS).sum() > (cases == LetterCase.SMALL_LETTERS).sum()
        )

    def word_counts(self, tokens: Tokens) -> Rows:
        tagged = tokens.tags != MISSING
        return Rows.summed(len(self.words), tokens.words[tagged], tokens.tags[tagged])

    def form_counts(self) -> Rows:
        tagged = self.tokens.tags != MISSING
        own = Rows.summed(len(self.owners), self.token_forms[tagged], self.tokens.tags[tagged])
        return self._with_caseless(own, self.word_counts(self.tokens))

    def by_form(self, by_word: Rows) -> Rows:
        """For each form its word's row, or the sum of its words' rows."""
        return self._with_caseless(by_word.take(self.owners), by_word)

    def _with_caseless(self, by_form: Rows, by_word: Rows) -> Rows:
        first = int((~self.is_caseless).sum())
        groups = self.caseless_forms[by_word.owners] - first
        cased = groups >= 0
        size = len(self.owners) - first
        sums = Rows.summed(size, groups[cased], by_word.tags[cased], by_word.values[cased])
        return Rows.stacked(by_form.take(np.arange(first)), sums)
