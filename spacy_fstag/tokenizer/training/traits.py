"""What the decisions by context know of each word: its class, its capitals and its kinds."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from ...text.sentence import Sentence
from ..forms import WordFact, keys_of
from ..model import KnownWords
from .cuts import commonest
from .evidence import END_OF_SPEECH, MIN_LANGUAGES, MIN_SPEECH_SHARE, LanguageData
from .tokens import STARTS_SENTENCE

_MAX_WORDS = 40_000
# The least share of capitals inside a sentence, for each UsualCase.
_CAPITAL_SHARES = (0.0, 0.15, 0.7)
# An ending tells a class if so many rare words have it.
_MAX_RARE_COUNT, _MIN_ENDING_COUNT, _MAX_ENDINGS = 3, 5, 10_000
_FUNCTION_CLASSES = {"ADP", "AUX", "CCONJ", "DET", "PART", "PRON", "SCONJ"}
_CLAUSE_WEIGHT = 0.5  # of a clause after a verb, where a quotation before it counts 1
_REACH = 3  # words between a quotation and its verb of speech


def word_kinds(sentences: Sequence[Sentence], language: LanguageData) -> dict[str, int]:
    """By word in small letters."""
    classes: dict[str, Counter[str]] = defaultdict(Counter)
    for (word, pos), count in Counter(_tagged_words(sentences)).items():
        classes[word.lower()][pos] += count
    kinds: dict[str, int] = defaultdict(int)
    for word in language.function_words - classes.keys():
        kinds[word] |= WordFact.FUNCTION_WORD
    for word, counts in classes.items():
        [(pos, _)] = counts.most_common(1)
        if pos in _FUNCTION_CLASSES or (pos in ("", "ADV") and word in language.function_words):
            kinds[word] |= WordFact.FUNCTION_WORD
        kinds[word] |= WordFact.VERB * (pos in ("VERB", "AUX"))
        kinds[word] |= WordFact.CONJUNCTION * (pos == "CCONJ")
    for sentence in sentences:
        for compound in re.findall(r"\b\w+(?:-\w+)+", sentence.text.lower()):
            for word in compound.split("-"):
                kinds[word] |= WordFact.IN_COMPOUNDS
    for word in _speech_verbs(sentences) | language.speech_verbs:
        kinds[word] |= WordFact.SPEECH_VERB
    attested = {x for x, share in language.capital_shares.items() if share < _CAPITAL_SHARES[-1]}
    attested.update(x for x, n in language.foreign_abbreviations.items() if n < MIN_LANGUAGES)
    if language.is_word is not None:
        attested.update(filter(language.is_word, language.foreign_abbreviations))
    for word in attested:
        kinds[word] |= WordFact.ATTESTED
    return {word: kind for word, kind in sorted(kinds.items()) if kind}


def _tagged_words(sentences: Iterable[Sentence]) -> Iterator[tuple[str, str]]:
    for sentence in sentences:
        yield from zip(sentence.words, sentence.pos, strict=True)


def _speech_verbs(sentences: Iterable[Sentence]) -> set[str]:
    forms: dict[str, set[str]] = defaultdict(set)
    counts: Counter[str] = Counter()
    after_speech: dict[str, float] = defaultdict(float)
    for sentence in sentences:
        words, last_verb = sentence.words, -1
        for place in (place for place, pos in enumerate(sentence.pos) if pos == "VERB"):
            lemma = sentence.lemmas[place] or words[place].lower()
            forms[lemma].add(words[place].lower())
            counts[lemma] += 1
            before = " ".join(words[max(place - _REACH - 1, last_verb + 1) : place])
            after_speech[lemma] += END_OF_SPEECH.search(before) is not None
            after = [x for x in range(place + 1, min(place + 3, len(words))) if words[x] != ","]
            if after and (sentence.pos[after[0]] == "SCONJ" or words[after[0]] in ':"“«„'):
                after_speech[lemma] += _CLAUSE_WEIGHT
            last_verb = place
    lemmas = (x for x, n in after_speech.items() if n >= max(1, MIN_SPEECH_SHARE * counts[x]))
    return {form for lemma in lemmas for form in forms[lemma]}


def known_words(
    texts: Sequence[Sequence[str]],
    values: np.ndarray,
    kinds: dict[str, int],
    language: LanguageData,
) -> list[KnownWords]:
    """Without each fold in turn, and last with all.

    `texts` has the tokens of each fold, and `values` the flags, class and label of each token.
    """
    types: dict[str, int] = {}
    tokens = np.array([types.setdefault(x, len(types)) for each in texts for x in each], np.intp)
    type_keys = keys_of(list(types))
    other_keys = keys_of([*kinds, *language.capital_shares])[:, 0]
    all_keys = np.concatenate([type_keys.ravel(), other_keys])
    keys, rows = np.unique(all_keys, return_inverse=True)
    of_types, of_kinds, of_text = np.split(rows, np.cumsum([type_keys.size, len(kinds)]))
    of_types = of_types.reshape(type_keys.shape)
    size, words = len(keys), of_types[tokens, 0]
    flags, classes, labels = values.T
    folds = np.repeat(np.arange(len(texts)), list(map(len, texts)))
    is_capital = np.array([text[0].isupper() for text in types], bool)[tokens]

    counts = np.bincount(words, minlength=size)
    rare = np.flatnonzero(counts[words] <= _MAX_RARE_COUNT)
    endings, owners = of_types[tokens[rare], 1:].ravel(), np.repeat(rare, type_keys.shape[1] - 1)
    endings, owners = endings[keys[endings] > 0], owners[keys[endings] > 0]
    ending_counts = np.bincount(endings, minlength=size)
    is_kept = _largest(counts, 1, _MAX_WORDS)
    is_kept |= _largest(ending_counts, _MIN_ENDING_COUNT, _MAX_ENDINGS)
    is_kept[of_kinds] = is_kept[of_text] = True
    own_kinds, text_cases = np.zeros(size, np.uint8), np.zeros(size, np.int64)
    np.bitwise_or.at(own_kinds, of_kinds, np.array(list(kinds.values()), np.uint8))
    shares = list(language.capital_shares.values())
    text_cases[of_text] = np.searchsorted(_CAPITAL_SHARES, shares, "right")

    found = []
    for number in range(len(texts) + 1):
        outside = folds != number
        inner = outside & (flags & STARTS_SENTENCE == 0)
        seen = np.bincount(words, inner, size)
        share = np.bincount(words, inner & is_capital, size) / np.maximum(seen, 1)
        usual_case = np.where(seen, np.searchsorted(_CAPITAL_SHARES, share, "right"), text_cases)
        is_telling = np.bincount(endings, outside[owners], size) >= _MIN_ENDING_COUNT
        columns = [
            commonest(words, each, outside, size)
            | commonest(endings, each[owners], outside[owners], size) * is_telling
            for each in (classes, labels)
        ]
        traits = np.stack([*columns, usual_case], axis=1)[is_kept].astype(np.uint8)
        found.append(KnownWords(keys[is_kept], traits, own_kinds[is_kept]))
    return found


def _largest(counts: np.ndarray, least: int, limit: int) -> np.ndarray:
    is_large = np.zeros(len(counts), bool)
    is_large[np.argsort(-counts, kind="stable")[:limit]] = True
    return is_large & (counts >= least)
