"""Counting a speller's dictionary and word model from a corpus and from further sources."""

from array import array
from collections import Counter, defaultdict
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import compress

import numpy as np

from ...analysers.analyser import TransducerAnalyser
from ...analysers.full_forms import FullFormAnalyser
from ...analysers.hunspell.analyser import HunspellAnalyser
from ...analysers.notation import is_boundary
from ...analysers.reading import Analyser
from ...core.maps import Memo
from ...core.validation import require
from ...errors import FstagError
from ...fst.build import build_acceptor
from ...text.normalize import normalize
from ...text.privacy import MIN_COUNT, is_private
from ...text.sentence import Sentence
from ..casing import fold
from ..detection import is_word
from ..dictionary import Dictionary, analyser_accepts, token_key
from ..search.acceptor import AcceptorSearch
from ..search.input_side import input_side
from ..search.ngrams import NgramModel
from ..search.word_tries import MAX_WORD_LENGTH, WordTries
from ..token_loops import cut_words
from ..words.contractions import MAX_PIECES
from ..words.hunspell import suggested_form
from .frequency import expected_counts
from .hunspell import list_words, replacements_of
from .ngrams import Stream, estimate, train_letter_model
from .typos import corrected_words, without_typos

WORD_ORDER = 3

_OTHER = " "  # stands for every token that is too long to list
_BOUNDARY = -1
_WITHHELD = -1  # the label of a token that the model must not keep
_BOUNDARY_WORDS = {"<s>", "</s>"}
_DISCOUNT = 0.7
_LIST_SHARE = 0.5  # of the probability, if the word list has frequencies
_MAX_COST = 200.0
_WEIGHED_WORDS = 500
# A list or an analyser with this share of the corpus's words casts doubt on those that it lacks.
_BROAD_COVERAGE = 0.8
# Such a word is a typo if it is marked as one once in this many times.
_TYPO_RATIO = 10
_MIN_MODELLED_LIST = 1000
_MAX_SLIPS = 4
_DRAFT_COUNT = 10


class WordSources:
    """What lies outside the corpus. It is read once, and serves several dictionaries."""

    def __init__(
        self,
        word_list: Mapping[str, float] | None = None,
        analyser: Analyser | None = None,
        texts: Iterable[Sequence[str]] = (),
        ngram_lists: Iterable[Iterable[tuple[Sequence[str], int]]] = (),
    ) -> None:
        self.word_list = dict(word_list or {})
        self.samples: list[str] = []  # right words that are no likelier for being known
        self.replacements: list[tuple[str, str]] = []
        self.lists_all = False
        if isinstance(analyser, HunspellAnalyser):
            forms, is_sample, has_unlisted = list_words(analyser)
            self.lists_all, self.replacements = not has_unlisted, replacements_of(analyser)
            if is_sample:
                self.samples = forms
            else:
                least = min(filter(None, self.word_list.values()), default=1.0)
                self.word_list = dict.fromkeys(forms, least) | self.word_list
        self.acceptor = _acceptor_of(analyser)
        self.analyser = analyser
        self.analyser_accepts = cache(lambda word: analyser_accepts(self.acceptor, analyser, word))
        self.key_numbers: dict[str, int] = {}  # in the order in which the keys are met
        self.vocabulary = Memo(self._number)
        self.text = _numbered(texts, self.vocabulary)
        self.ngrams = [table for rows in ngram_lists for table in self._ngram_tables(rows)]

    def common_keys(self) -> Iterator[str]:
        """Those that the text or a row of n-grams has too often to tell who wrote them."""
        is_common = np.bincount(self.text[0], minlength=len(self.key_numbers)) >= MIN_COUNT
        for table, counts in self.ngrams:
            numbers = table[counts >= MIN_COUNT]
            is_common[numbers[numbers != _BOUNDARY]] = True
        return compress(self.key_numbers, is_common)

    def analyser_withholds(self, word: str) -> bool:
        """Whether Hunspell takes a word for right, but never suggests it."""
        if not isinstance(self.analyser, HunspellAnalyser) or not self.analyser_accepts(word):
            return False
        return word.isalpha() and not (
            suggested_form(self.analyser, word) or self.analyser.suggests(word.upper())
        )

    def _number(self, token: str) -> int:
        key = token_key(token)
        key = key if 0 < len(key) <= MAX_WORD_LENGTH else _OTHER
        return self.key_numbers.setdefault(key, len(self.key_numbers))

    def _ngram_tables(
        self, rows: Iterable[tuple[Sequence[str], int]]
    ) -> list[tuple[np.ndarray, np.ndarray]]:
        numbers: dict[int, array[int]] = defaultdict(lambda: array("i"))
        counts: dict[int, array[float]] = defaultdict(lambda: array("d"))
        for words, count in rows:
            if count:
                numbers[len(words)].extend(
                    _BOUNDARY if word.lower() in _BOUNDARY_WORDS else self.vocabulary[word]
                    for word in words
                )
                counts[len(words)].append(count)
        return [(np.array(numbers[n]).reshape(-1, n), np.array(counts[n])) for n in sorted(numbers)]


def _numbered(
    texts: Iterable[Sequence[str]], vocabulary: Memo[str, int]
) -> tuple[np.ndarray, np.ndarray]:
    numbers, lengths = array("i"), array("i")
    for words in texts:
        numbers.extend(map(vocabulary.__getitem__, words))
        lengths.append(len(words))
    return np.array(numbers, np.int32), np.array(lengths, np.int32)


def _acceptor_of(analyser: Analyser | None) -> AcceptorSearch | None:
    if isinstance(analyser, TransducerAnalyser):
        transducer = analyser.transducer
        return AcceptorSearch(input_side(transducer, set(filter(is_boundary, transducer.symbols))))
    if isinstance(analyser, FullFormAnalyser):
        forms = {form for form, _ in analyser.entries()}
        return AcceptorSearch(build_acceptor(filter(is_word, forms)))
    return None


def _has_useful_weights(analyser: Analyser, words: Sequence[str]) -> bool:
    """Weights that only rank the readings of one word say nothing about its frequency."""
    if isinstance(analyser, HunspellAnalyser):
        return False
    if isinstance(analyser, TransducerAnalyser):
        transducer = analyser.transducer
        if not (transducer.weights.any() or transducer.final_weights.any()):
            return False
    sample = words[:: len(words) // _WEIGHED_WORDS + 1]
    weights = Counter(readings[0].weight for word in sample if (readings := analyser(word)))
    return weights.total() < 50 or max(weights.values()) < 0.98 * weights.total()


def count_words(
    sentences: Sequence[Sentence],
    sources: WordSources,
    errors: Sequence[tuple[str, str]],
    min_count: int | None,
    *,
    is_draft: bool = False,
    slips: Container[str] = (),
) -> tuple[Dictionary, NgramModel, bool]:
    """The dictionary, the word model, and whether a list or an analyser covers the corpus.

    `errors` are folded pairs of a typo and its correction, beside those of `sentences`. A draft
    does not learn the rare words that such a list lacks, so they can stand for unknown ones.
    `slips` are words of the corpus that seem misspelt, although it does not mark them.
    """
    vocabulary = sources.vocabulary
    corpus = _numbered(map(corrected_words, sentences), vocabulary)
    written = _written_forms(sentences)
    listed: dict[str, float] = defaultdict(float)
    listed_forms: dict[str, set[str]] = defaultdict(set)
    for form, count in sources.word_list.items():
        if is_word(form):
            listed[fold(form)] += count
            listed_forms[fold(form)].add(normalize(form))
    for form in sources.samples:
        listed[fold(form)] += 0
        listed_forms[fold(form)].add(form)
    _add_listed_forms(written, listed_forms)
    wrong = Counter(fold(s.words[i]) for s in sentences for i in s.typos)
    wrong.update({typed for typed, _ in errors})
    right = _right_counts(sentences)
    contractions = _count_contractions(sentences)
    _check_direction(errors, lambda word: word in right or word in listed)
    corrections = {word for _, meant in errors for word in meant.split() if is_word(word)}

    met = list(sources.key_numbers)
    keys = {
        *(met[number] for number in np.unique(corpus[0]).tolist()),
        *sources.common_keys(),
        *listed,
        *right,
        *contractions,
        *corrections,
    }
    words = sorted(key for key in keys if 0 < len(key) <= MAX_WORD_LENGTH and not is_private(key))
    label_of = {word: label for label, word in enumerate(words)}
    labels = np.array([*(label_of.get(key, _WITHHELD) for key in met), len(words)], np.int32)

    covered = sum(
        n for word, n in right.items() if word in listed or sources.analyser_accepts(word)
    )
    has_broad_list = covered >= _BROAD_COVERAGE * right.total()
    needed = min_count or (2 if has_broad_list else 1)
    if is_draft and has_broad_list:
        needed = max(needed, _DRAFT_COUNT)
    ratio = _TYPO_RATIO if has_broad_list else 1

    def is_correct(word: str) -> bool:
        if word in listed or word in corrections or contractions[word] >= needed:
            return True
        if not is_word(word) or sources.analyser_withholds(word):
            return False
        is_attested = right[word] >= needed and right[word] > ratio * wrong[word]
        is_attested &= word not in slips or right[word] > _MAX_SLIPS
        return is_attested or sources.analyser_accepts(word)

    suggestable = np.fromiter(map(is_correct, words), np.uint8, len(words))
    require(suggestable.any(), "the corpus has no words to make a dictionary of")
    spelling = train_letter_model([w for w, kept in zip(words, suggestable, strict=True) if kept])

    counts, withheld, streams = _count_ngrams(corpus, sources, labels)
    for word, count in contractions.items():
        counts[label_of[word]] += count
    spelled = np.exp(-np.fromiter(map(spelling.cost, words), np.float64, len(words)))
    in_list = np.array([listed.get(word, 0.0) for word in words])
    forms = {
        label_of[word]: form
        for word, seen in sorted(written.items())
        if word in label_of and (form := _usual_form(seen)) != word
    }
    has_frequencies = bool(in_list.any() and in_list.max() > 10 * in_list[in_list > 0].min())
    if np.count_nonzero(in_list) >= _MIN_MODELLED_LIST and not has_frequencies:
        is_name = np.isin(np.arange(len(words)), list(forms))
        in_list = expected_counts(words, in_list > 0, counts, is_name)
    shares, unlisted_share = _mix(counts, withheld, in_list, spelled, has_frequencies)

    costs = np.minimum(-np.log(np.maximum(shares, 1e-300)), _MAX_COST)
    analyser = sources.analyser
    is_weighted = analyser is not None and _has_useful_weights(analyser, words)
    dictionary = Dictionary(
        WordTries(words, costs.astype(np.float32), suggestable),
        forms,
        spelling,
        float(-np.log(unlisted_share)),
        float(np.log(counts.sum() + withheld.sum() + 1)),
        sources.acceptor,
        # An automaton's words are in the acceptor; only its weights would be missing.
        analyser if is_weighted or sources.acceptor is None else None,
        is_weighted,
        sources.lists_all,
    )
    tokens, sequences = (len(a) + len(b) for a, b in zip(corpus, sources.text, strict=True))
    ends = sequences / (tokens + sequences)
    unigrams = np.append(np.exp(-costs) * (1 - ends), ends)
    return dictionary, estimate(streams, WORD_ORDER, unigrams, relative=True), has_broad_list


def _count_ngrams(
    corpus: tuple[np.ndarray, np.ndarray], sources: WordSources, labels: np.ndarray
) -> tuple[np.ndarray, np.ndarray, list[Stream]]:
    """The counts of the words and of the withheld tokens, and the n-grams that may be kept.

    `labels` has the label of each of the sources' keys, and then that of a boundary.
    """
    boundary = int(labels[-1])
    running = np.concatenate([corpus[0], sources.text[0]])
    by_key = np.bincount(running, minlength=len(labels)).astype(np.float64)
    # Rare n-grams would chain into the sentences that they came from.
    streams = [
        Stream.of_sequences(labels[numbers], lengths, boundary).withholding(WORD_ORDER, least)
        for (numbers, lengths), least in ((corpus, 1), (sources.text, MIN_COUNT))
    ]
    for table, counts in sources.ngrams:
        # A list that was cut off at some count is read as a smaller corpus that was not.
        scaled = counts / counts.min()
        if table.shape[1] == 1:
            np.add.at(by_key, table[:, 0], scaled)
        else:
            is_kept = (counts >= MIN_COUNT) & (labels[table] != _WITHHELD).all(axis=1)
            streams.append(Stream.of_counts(labels[table[is_kept]], scaled[is_kept]))
    is_kept = labels != _WITHHELD
    return np.bincount(labels[is_kept], by_key[is_kept])[:-1], by_key[~is_kept], streams


def _check_direction(errors: Sequence[tuple[str, str]], is_known: Callable[[str], bool]) -> None:
    backward = [pair for pair in errors if is_known(pair[0]) and not is_known(pair[1])]
    if len(backward) > max(len(errors) / 2, 2):
        raise FstagError(
            f"the list of errors seems to have its columns swapped: it corrects {backward[0][0]!r} "
            f"to {backward[0][1]!r}. Put the typo first, or add the header `correct, typo`"
        )


def _mix(
    counts: np.ndarray,
    withheld: np.ndarray,
    in_list: np.ndarray,
    spelled: np.ndarray,
    has_frequencies: bool,
) -> tuple[np.ndarray, float]:
    """Each word's probability, and the share that goes to strings by their spelling alone."""
    total = max(counts.sum() + withheld.sum(), 1.0)
    kept = np.maximum(counts - _DISCOUNT, 0) / total
    spare = max(1 - kept.sum(), 1e-6)
    if not in_list.any():
        return kept + spare * spelled, spare
    new = np.count_nonzero((counts == 1) & (in_list == 0)) + withheld.sum()
    unlisted = min((new + 1) / (total + 1), spare / 2)
    list_share = max(spare - unlisted, _LIST_SHARE * has_frequencies * (1 - unlisted))
    corpus_share = max(1 - unlisted - list_share, 0) / max(kept.sum(), 1e-30)
    return corpus_share * kept + list_share * in_list / in_list.sum() + unlisted * spelled, unlisted


def _right_counts(sentences: Sequence[Sentence]) -> Counter[str]:
    """How often each folded word was written, or given as a correction, and not marked."""
    tokens: Counter[str] = Counter()
    for sentence in sentences:
        tokens.update(corrected_words(sentence))
        tokens.subtract(
            sentence.words[i] for i, meant in sentence.typos.items() if not meant.split()
        )
    counts: Counter[str] = Counter()
    for token, count in tokens.items():
        if count and is_word(token):
            # A tokenizer may cut at the hyphens that the corpus kept.
            word = fold(token)
            for part in {word, *word.split("-")}:
                counts[part] += count
    return counts


def _count_contractions(sentences: Sequence[Sentence]) -> Counter[str]:
    """The folded words with an apostrophe that the corpus cuts, such as "didn't"."""
    counts: Counter[str] = Counter()
    for sentence in map(without_typos, sentences):
        for start, end in cut_words(sentence.words, sentence.spaces, MAX_PIECES):
            word = fold("".join(sentence.words[start:end]))
            is_right = sentence.typos.keys().isdisjoint(range(start, end))
            if "'" in word and is_right and is_word(word) and len(word) <= MAX_WORD_LENGTH:
                counts[word] += 1
    return counts


def _add_listed_forms(written: dict[str, Counter[str]], listed: Mapping[str, set[str]]) -> None:
    """A list that has capitals knows better than a corpus; one without says nothing of case."""
    has_case = any(form != form.lower() for forms in listed.values() for form in forms)
    for word, forms in listed.items():
        seen = written.get(word)
        if not seen or (has_case and word not in forms):
            written[word] = Counter({form: 1 + (seen[form] if seen else 0) for form in forms})
        elif has_case:
            seen.update(forms)


def _written_forms(sentences: Sequence[Sentence]) -> dict[str, Counter[str]]:
    """How words are written where a capital is not called for: after a word in lower case."""
    tokens: Counter[str] = Counter()
    for words in map(corrected_words, sentences):
        pairs = zip(words, words[1:], strict=False)
        tokens.update(word for before, word in pairs if before.islower() or word.islower())
    forms: dict[str, Counter[str]] = {}
    for token, count in tokens.items():
        if is_word(token):
            forms.setdefault(fold(token), Counter())[normalize(token)] += count
    return forms


def _usual_form(seen: Counter[str]) -> str:
    """Lower case, unless a capital is more than three times as common."""
    if len(seen) == 1:
        return next(iter(seen))
    return max(
        sorted(seen, reverse=True), key=lambda form: seen[form] * (3 if form.islower() else 1)
    )
