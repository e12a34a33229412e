"""Learning which marks, clitics and units a corpus cuts off its words."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, chain, groupby, pairwise
from typing import NamedTuple

from ...text.sentence import Sentence
from ..conventions import WordConventions
from ..graphemes import fold
from ..patterns import INITIALISM, NUMBER_WITH_LETTERS, find_addresses
from ..words.parts import MAX_CLITIC, PartFinder
from .evidence import LanguageData
from .multiword import Multiwords
from .tokens import AFTER_SPACE, CorpusToken

# A mark is left to the segmenter in a context where so many words, and this share, keep it.
_MIN_INNER_MARKS, _MIN_INNER_SHARE = 2, 0.4
_MANY_INNER, _LOW_SHARE = 15, 0.1  # or these, but for the stop of abbreviations
_MIN_CLITIC_SHARE = 0.7  # of the different words that start or end like one
_MIN_PRONOUNS = 2  # that must be seen as clitics, before the others are taken for such
_MAX_PRONOUN = 3  # letters
_MIN_UNITS = 3
# Where a clitic has this many hosts, a word that keeps it once or twice is a slip.
_MANY_HOSTS, _MIN_EXCEPTION = 20, 3
_ENCLITIC = re.compile(r"[^\W\d]?['-][^\W\d]+(?:['-][^\W\d]+)?")
_PROCLITIC = re.compile(r"[^\W\d]+['-]")
_CODE = re.compile(r"[a-z]+\d[a-z\d]*")


class Spelt(NamedTuple):
    """A chunk as the tokens of a Doc, folded."""

    pieces: tuple[str, ...]
    continues: tuple[bool, ...]  # whether each is a later word of a multiword token


def learn_word_conventions(
    sentences: Sequence[Sentence],
    folds: Sequence[Sequence[CorpusToken]],
    multiwords: Multiwords,
    language: LanguageData,
) -> WordConventions:
    tokens = list(chain.from_iterable(folds))
    chunks = Counter(_spelt_chunks(tokens))
    inner_marks, edge_words = _marks_in_words(chunks)
    runs: Counter[Spelt] = Counter()
    for chunk, count in chunks.items():
        runs.update(dict.fromkeys(_runs_of_words(chunk), count))
    contractions, are_multiwords = _contractions(runs, language)
    singles = (fold(each[0][0]) for each in language.exceptions if len(each) == 1)
    edge_words |= {word for word in singles if "'" in (word[0], word[-1])}
    ending = _Clitics(runs, _ENCLITIC, backwards=True)
    starting = _Clitics(runs, _PROCLITIC, backwards=False)
    enclitics = ending.found | _other_enclitics(ending, sentences, contractions, language)
    # The expander must see the whole of a token whose words depend on the context.
    ambiguous = {token for token in multiwords.table if not token.isalnum()}
    whole = ending.exceptions(enclitics) | starting.exceptions(starting.found) | ambiguous
    lettered = {each for each in contractions if each.replace(" ", "").isalpha()}
    joined = ending.in_multiwords(enclitics) | starting.in_multiwords(starting.found)
    conventions = WordConventions(
        inner_marks=frozenset(inner_marks),
        whole_words=frozenset(whole | edge_words | _whole_marks(chunks)),
        enclitics=frozenset(enclitics),
        proclitics=frozenset(starting.found),
        contractions=frozenset(lettered),
        in_multiwords=frozenset(joined | (lettered if are_multiwords else set())),
        emoticons=frozenset(each for each in language.emoticons if _is_whole(each, chunks)),
        cut_runs=frozenset(_cut_runs(chunks)),
        keeps_codes=_mostly_whole(runs, _CODE.fullmatch),
        keeps_initialisms=_mostly_whole(runs, lambda x: INITIALISM.fullmatch(x.rstrip("."))),
    )
    return _with_units(conventions, runs, tokens, language)


def _spelt_chunks(tokens: Iterable[CorpusToken]) -> Iterator[Spelt]:
    pieces: list[tuple[str, bool]] = []
    for token in tokens:
        words = token.words if "".join(token.words) == token.text else (token.text,)
        if pieces and (token.flags & AFTER_SPACE or " " in token.text):
            yield Spelt(*zip(*pieces, strict=True))
            pieces = []
        if " " not in token.text:
            pieces += [(fold(word), place > 0) for place, word in enumerate(words)]
    if pieces:
        yield Spelt(*zip(*pieces, strict=True))


def _marks_in_words(chunks: Counter[Spelt]) -> tuple[set[str], set[str]]:
    """The contexts in which a mark belongs to its word, and words with an apostrophe at an edge."""
    finder = PartFinder(WordConventions())
    kept: dict[str, set[str]] = defaultdict(set)
    seen: dict[str, set[str]] = defaultdict(set)
    margins: Counter[str] = Counter()
    for chunk, count in chunks.items():
        text = "".join(chunk.pieces)
        marks = finder.separators(text)
        if not marks:
            continue
        cuts = set(accumulate(map(len, chunk.pieces), initial=0))
        ends, starts = [0, *(end for _, end, _ in marks)], [*(x[0] for x in marks), len(text)]
        for place, (start, end, context) in enumerate(marks):
            if context is None:
                continue
            word = text[ends[place] : starts[place + 1]]
            is_kept = (start == ends[place] or start not in cuts) and (
                end == starts[place + 1] or end not in cuts
            )
            seen[context].add(word)
            if is_kept:
                kept[context].add(word)
            if text[start] == "'":
                margins[word] += count if is_kept else -count
        margins.update(
            {x: count for x in chunk.pieces if x[0] == "'" == x[-1] and x[1:-1].isalpha()}
        )
    contexts = {
        context
        for context, words in kept.items()
        if len(words)
        >= max(_MIN_INNER_MARKS * (1 + ("'" in context)), _MIN_INNER_SHARE * len(seen[context]))
        or ("." not in context and len(words) >= max(_MANY_INNER, _LOW_SHARE * len(seen[context])))
    }
    tokens = {piece for chunk in chunks for piece in chunk.pieces}
    return contexts, {word for word, margin in margins.items() if margin > 0 and word in tokens}


def _whole_marks(chunks: Counter[Spelt]) -> set[str]:
    """The common tokens of different marks, such as ?! or [?], unless they end in a stop."""
    margins: Counter[str] = Counter()
    for (pieces, _), count in chunks.items():
        for is_word, group in groupby(pieces, lambda piece: any(map(str.isalnum, piece))):
            marks = list(group)
            margins["".join(marks)] += 0 if is_word else count if len(marks) == 1 else -count
    common = (marks for marks, margin in margins.items() if margin >= _MIN_EXCEPTION)
    return {marks for marks in common if len(set(marks)) > 1 and marks[-1] != "."}


def _cut_runs(chunks: Iterable[Spelt]) -> set[str]:
    margins: Counter[str] = Counter()
    for pieces, _ in chunks:
        margins.update({a[-1] for a, b in pairwise(pieces) if a[-1] == b[0]})
        margins.subtract({piece[0] for piece in pieces if piece[0] == piece[1:2]})
    return {mark for mark, margin in margins.items() if margin > 0 and not mark.isalnum()}


def _runs_of_words(chunk: Spelt) -> Iterator[Spelt]:
    """Without the marks at either end."""
    places = [place for place, x in enumerate(chunk.pieces) if any(map(str.isalnum, x))]
    if places:
        span = slice(places[0], places[-1] + 1)
        yield Spelt(chunk.pieces[span], chunk.continues[span])


class _Clitics:
    """Those at one end of the corpus's words. `found` has the ones that are nearly always cut."""

    def __init__(self, runs: Counter[Spelt], shape: re.Pattern[str], backwards: bool) -> None:
        self._cut: dict[str, Counter[str]] = defaultdict(Counter)  # by clitic: the whole words
        self._kept: dict[str, Counter[str]] = defaultdict(Counter)
        self._joined: Counter[str] = Counter()
        tokens: Counter[str] = Counter()
        for (pieces, continues), count in runs.items():
            tokens.update({piece: count for piece in pieces if not piece.isalnum()})
            for (first, second), is_joined in zip(pairwise(pieces), continues[1:], strict=True):
                host, clitic = (first, second) if backwards else (second, first)
                if (
                    host[-backwards].isalnum()
                    and len(clitic) <= MAX_CLITIC
                    and shape.fullmatch(clitic)
                ):
                    self._cut[clitic][first + second] += count
                    self._joined[clitic] += 1 if is_joined else -1
        for token in tokens.keys() - self._cut.keys():
            for size in range(2, min(len(token), MAX_CLITIC + 1)):
                clitic = token[-size:] if backwards else token[:size]
                if tokens[token] > self._cut.get(clitic, Counter())[token]:
                    self._kept[clitic][token] = tokens[token]
        self.found = {
            clitic
            for clitic, words in self._cut.items()
            if len(words) >= _MIN_CLITIC_SHARE * (len(words) + len(self._kept[clitic]))
            and words.total() > 1
        }

    def is_seldom_kept(self, clitic: str) -> bool:
        return len(self._kept[clitic]) < _MIN_EXCEPTION

    def exceptions(self, clitics: set[str]) -> set[str]:
        return {
            token
            for clitic in clitics
            for token, count in self._kept[clitic].items()
            if count >= _MIN_EXCEPTION or len(self._cut.get(clitic, ())) < _MANY_HOSTS
        }

    def in_multiwords(self, clitics: set[str]) -> set[str]:
        usual = sum(1 if margin > 0 else -1 for margin in self._joined.values())
        return {each for each in clitics if self._joined.get(each, usual) > 0}


def _other_enclitics(
    seen: _Clitics, sentences: Sequence[Sentence], contractions: set[str], language: LanguageData
) -> set[str]:
    """Those that the corpus lacks: other pronouns, and the ends of spaCy's contractions."""
    # A short function word that the corpus hardly has is likely the pronoun of a person it lacks.
    counts = Counter(word.lower() for sentence in sentences for word in sentence.words)
    pronouns = {x for x in language.function_words if len(x) <= _MAX_PRONOUN and counts[x] < 2}
    for sentence in sentences if seen.found else ():
        for word, pos, morph in zip(sentence.words, sentence.pos, sentence.morphs, strict=True):
            is_personal = "Person=" in morph or morph in ("", "_")
            if pos == "PRON" and is_personal and word.strip("-").isalpha():
                pronouns.add(fold(word).strip("-"))
    links = Counter(
        link + hyphen
        for link, hyphen, word in (each.rpartition("-") for each in seen.found)
        if hyphen and word in pronouns
    )
    others = {link + word for link, n in links.items() if n >= _MIN_PRONOUNS for word in pronouns}
    ends = {fold(word) for each in contractions for word in each.split()[1:]}
    others |= set(filter(_ENCLITIC.fullmatch, ends)) - {each[1:] for each in seen.found}
    # What the corpus has inside a few words, as in rendez-vous, may still be a clitic.
    return {each for each in others if len(each) <= MAX_CLITIC and seen.is_seldom_kept(each)}


def _contractions(runs: Iterable[Spelt], language: LanguageData) -> tuple[set[str], bool]:
    """Those of spaCy's that the corpus lacks, if it cuts most of the others as spaCy does.

    Also whether the corpus makes multiword tokens of them.
    """
    own = defaultdict(list)
    for run in runs:
        own["".join(run.pieces)].append(run)
    new, agreeing, n_shared = set(), [], 0
    for words in ([word for word, _ in each] for each in language.exceptions if len(each) > 1):
        folded = tuple(map(fold, words))
        if found := own.get("".join(folded)):
            agreeing += [run for run in found if run.pieces == folded][:1]
            n_shared += 1
        elif not any(word.isspace() for word in words):
            new.add(" ".join(words))
    if len(agreeing) <= n_shared / 2:
        return set(), False
    if language.is_word is not None:
        new = {x for x in new if "'" in x or not language.is_word(x.replace(" ", "").lower())}
    return new, 2 * sum(run.continues[1] for run in agreeing) > len(agreeing)


def _is_whole(emoticon: str, chunks: Counter[Spelt]) -> bool:
    """Unless the corpus cuts it into its characters more often than not."""
    text = fold(emoticon)
    apart = Spelt(tuple(text), (False,) * len(text))
    return chunks[apart] <= chunks[Spelt((text,), (False,))] + 1


def _mostly_whole(runs: Iterable[Spelt], matches: Callable[[str], object]) -> bool:
    """Whether the corpus cuts no more of the words of some shape than it keeps."""
    margin = 0
    for pieces, _ in runs:
        text = "".join(pieces)
        if not text.isalpha() and matches(text) and not find_addresses(text):
            margin += 1 if len(pieces) == 1 else -1
    return margin >= 0


def _with_units(
    conventions: WordConventions,
    runs: Iterable[Spelt],
    tokens: Sequence[CorpusToken],
    language: LanguageData,
) -> WordConventions:
    margins: Counter[str] = Counter()
    for pieces, _ in runs:
        if found := NUMBER_WITH_LETTERS.fullmatch("".join(pieces)):
            margins[found[1]] += 1 if pieces[-1] == found[1] else -1
    # A few names, such as 3G, do not outweigh a known unit.
    kept = {x for x, margin in margins.items() if margin <= -_MIN_EXCEPTION * (x in language.units)}
    cut = margins.keys() - kept
    # A short word that mostly follows a number is a unit too.
    counts = Counter(token.text for token in tokens if len(token.text) <= 3)
    after = Counter(
        b.text for a, b in pairwise(tokens) if a.text[-1].isdigit() and b.text.isalpha()
    )
    known = {fold(word) for word, n in after.items() if n > 1 and 2 * n >= counts[word] > 0}
    known = known - language.function_words | language.units
    if len(known & kept) > max(len(known & cut), _MIN_UNITS - 1):
        known = set()
    return replace(
        conventions,
        units=frozenset((cut | known) - kept),
        number_endings=frozenset(kept),
        cuts_other_units=len(cut) >= max(len(kept), _MIN_UNITS),
    )
