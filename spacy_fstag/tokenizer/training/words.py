"""Learning which marks, clitics and units a corpus cuts off its words."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, chain, groupby, pairwise

from ...text.sentence import Sentence
from ..conventions import WordConventions
from ..graphemes import fold
from ..patterns import INITIALISM, NUMBER_WITH_LETTERS, find_addresses
from ..words.parts import PartFinder
from .clitics import (
    ENCLITIC,
    MIN_EXCEPTION,
    PROCLITIC,
    Clitics,
    Spelt,
    new_contractions,
    other_enclitics,
    spelt_chunks,
)
from .evidence import LanguageData
from .multiword import Multiwords
from .tokens import CorpusToken

# A mark is left to the segmenter in a context where so many words, and this share, keep it.
_MIN_INNER_MARKS, _MIN_INNER_SHARE = 2, 0.4
_MANY_INNER, _LOW_SHARE = 15, 0.1  # or these, but for the stop of abbreviations
_MIN_UNITS = 3
_CODE = re.compile(r"[a-z]+\d[a-z\d]*")


def learn_word_conventions(
    sentences: Sequence[Sentence],
    folds: Sequence[Sequence[CorpusToken]],
    multiwords: Multiwords,
    language: LanguageData,
) -> WordConventions:
    tokens = list(chain.from_iterable(folds))
    chunks = Counter(spelt_chunks(tokens))
    inner_marks, edge_words = _marks_in_words(chunks)
    runs: Counter[Spelt] = Counter()
    for chunk, count in chunks.items():
        runs.update(dict.fromkeys(_runs_of_words(chunk), count))
    contractions, are_multiwords = new_contractions(runs, language)
    singles = (fold(each[0][0]) for each in language.exceptions if len(each) == 1)
    edge_words |= {word for word in singles if "'" in (word[0], word[-1])}
    ending = Clitics(runs, ENCLITIC, backwards=True)
    starting = Clitics(runs, PROCLITIC, backwards=False)
    enclitics = ending.found | other_enclitics(ending, sentences, contractions, language)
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
            is_kept = (start > ends[place] and start not in cuts) or (
                end < starts[place + 1] and end not in cuts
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
    common = (marks for marks, margin in margins.items() if margin >= MIN_EXCEPTION)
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
    kept = {x for x, margin in margins.items() if margin <= -MIN_EXCEPTION * (x in language.units)}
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
