"""Which tags a model confuses, and in which of their parts."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ..core.rows import starts_of
from ..text.tagset import TagSet
from .outcome import Outcome

WORD_CLASS = "word class"

_EXAMPLES = 3
_CONTEXT = 12  # words either side of an example
_POSITIONAL_SHARE = 0.25
_LETTER = re.compile(r"(.??)([0-9]+)")


def is_positional(tags: Iterable[str]) -> bool:
    """Whether a tag's letters vary by themselves, as gender, number and case do.

    Then many tags have, at two or more of their places, another tag that differs only there.
    One place is enough for a long tag with small letters, which is no abbreviation like VBZ.
    """
    distinct = set(tags)
    blanked = [(tag, (tag[:i], tag[i + 1 :])) for tag in distinct for i in range(1, len(tag))]
    sizes = Counter(pattern for _, pattern in blanked)
    varying = Counter(tag for tag, pattern in blanked if sizes[pattern] > 1)
    positional = sum(
        places > 1 or (len(tag) >= 4 and not tag.isupper()) for tag, places in varying.items()
    )
    return positional > _POSITIONAL_SHARE * len(distinct)


def context_of(
    token: int, words: Sequence[str], starts: np.ndarray, width: int
) -> tuple[int, list[str], list[str]]:
    """The number of a token's sentence, from 1, and up to `width` of its words on either side."""
    number = int(np.searchsorted(starts, token, "right"))
    before = words[max(starts[number - 1], token - width) : token]
    return number, list(before), list(words[token + 1 : min(starts[number], token + 1 + width)])


class Errors:
    """The pairs of a gold and a predicted label, with the scored tokens that have each."""

    def __init__(self, outcome: Outcome) -> None:
        self._words = [word for sentence in outcome.sentences for word in sentence]
        self._starts = starts_of([len(sentence) for sentence in outcome.sentences])
        self._seen = outcome.seen
        self._tokens: dict[tuple[int, int], list[int]] = defaultdict(list)
        ids: dict[tuple[str, ...], int] = {}
        columns = [(outcome.gold[name], outcome.predicted[name]) for name in outcome.columns]
        for token in np.flatnonzero(outcome.scored()).tolist():
            # Where the corpus leaves a column empty, the model's value counts as right.
            gold = tuple(golds[token] or guesses[token] for golds, guesses in columns)
            guess = tuple(guesses[token] for _, guesses in columns)
            pair = ids.setdefault(gold, len(ids)), ids.setdefault(guess, len(ids))
            self._tokens[pair].append(token)
        self._tagset = TagSet(dict(zip(outcome.columns, zip(*ids, strict=True), strict=True)))
        self._is_positional = is_positional(self._tagset.columns.get("tag", ()))

    def confusions(self, limit: int) -> list[dict[str, Any]]:
        labels = self._tagset.labels
        wrong = [(pair, tokens) for pair, tokens in self._tokens.items() if pair[0] != pair[1]]
        wrong.sort(key=lambda item: (-len(item[1]), labels[item[0][0]], labels[item[0][1]]))
        total = sum(len(tokens) for _, tokens in wrong)
        return [
            {
                "gold": labels[gold],
                "predicted": labels[predicted],
                "errors": len(tokens),
                "share": len(tokens) / total,
                "unseen": sum(not self._seen[token] for token in tokens),
                "examples": self._examples(tokens),
            }
            for (gold, predicted), tokens in wrong[:limit]
        ]

    def _examples(self, tokens: list[int]) -> list[dict[str, Any]]:
        """The first sentence of each of the words that have this error most often."""
        firsts = {self._words[token]: token for token in reversed(tokens)}
        examples = []
        for word, _ in Counter(self._words[token] for token in tokens).most_common(_EXAMPLES):
            number, before, after = context_of(firsts[word], self._words, self._starts, _CONTEXT)
            examples.append({"sentence": number, "before": before, "word": word, "after": after})
        return examples

    def features(self) -> list[dict[str, Any]]:
        """The word class, then each feature among the tokens whose word class is right."""
        tokens: Counter[str] = Counter()
        errors: Counter[str] = Counter()
        alone: Counter[str] = Counter()
        for pair, places in self._tokens.items():
            gold, predicted = map(self._features, pair)
            same_class = gold[WORD_CLASS] == predicted[WORD_CLASS]
            names = list(gold | predicted) if same_class else [WORD_CLASS]
            wrong = [name for name in names if gold.get(name) != predicted.get(name)]
            tokens.update(dict.fromkeys(names, len(places)))
            errors.update(dict.fromkeys(wrong, len(places)))
            if len(wrong) == 1:
                alone[wrong[0]] += len(places)
        return [
            {"feature": name, "tokens": tokens[name], "errors": errors[name], "alone": alone[name]}
            for name in sorted(tokens, key=lambda name: (name != WORD_CLASS, -errors[name], name))
        ]

    def _features(self, label: int) -> dict[str, str]:
        word_class, *parts = self._tagset.parts(label)
        if not self._is_positional and self._is_split_into_letters(label):
            # The model may split Penn's tags so, but to a reader they are wholes.
            values = {name: column[label] for name, column in self._tagset.columns.items()}
            word_class = values.get("pos") or values["tag"]
            parts = [feature for feature in values.get("morph", "").split("|") if "=" in feature]
        features = {WORD_CLASS: word_class}
        for part in parts:
            name, _, value = part.partition("=")
            if letter := value and _LETTER.fullmatch(name):
                name = f"letter {int(letter[2]) + 1}" + (f" of {letter[1]}…" if letter[1] else "")
            features[name] = value
        return features

    def _is_split_into_letters(self, label: int) -> bool:
        names = (part.partition("=")[0] for part in self._tagset.parts(label) if "=" in part)
        return "tag" in self._tagset.columns and any(map(_LETTER.fullmatch, names))


def tag_scores(outcome: Outcome, column: str) -> list[dict[str, Any]]:
    """Precision, recall and F1 of each value of a column, commonest first."""
    values = zip(outcome.gold[column], outcome.predicted[column], strict=True)
    pairs = [(gold, predicted) for gold, predicted in values if gold]
    golds, guesses = Counter(gold for gold, _ in pairs), Counter(guess for _, guess in pairs)
    right = Counter(gold for gold, guess in pairs if gold == guess)
    return [
        {
            "tag": tag,
            "tokens": golds[tag],
            "precision": right[tag] / guesses[tag] if guesses[tag] else None,
            "recall": right[tag] / golds[tag] if golds[tag] else None,
            "f1": 2 * right[tag] / (golds[tag] + guesses[tag]),
        }
        for tag in sorted(filter(None, golds | guesses), key=lambda tag: (-golds[tag], tag))
    ]


def lemma_errors(outcome: Outcome, limit: int) -> list[dict[str, Any]]:
    """The commonest, each with how often the word's tag was wrong too."""
    if "lemma" not in outcome.gold:
        return []
    words = (word for sentence in outcome.sentences for word in sentence)
    triples = list(zip(words, outcome.gold["lemma"], outcome.predicted["lemma"], strict=True))
    wrong = [place for place, (_, gold, lemma) in enumerate(triples) if gold not in ("", lemma)]
    is_right = outcome.right()
    mistagged = Counter(triples[place] for place in wrong if not is_right[place])
    return [
        dict(zip(("word", "gold", "predicted"), triple, strict=True))
        | {"errors": count, "mistagged": mistagged[triple]}
        for triple, count in Counter(triples[place] for place in wrong).most_common(limit)
    ]
