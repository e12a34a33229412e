"""How much of a corpus an analyser knows, and why that may be next to nothing."""

import sys
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from itertools import islice

import numpy as np

from ..analysers.analyser import TransducerAnalyser
from ..analysers.full_forms import FullFormAnalyser
from ..analysers.hunspell.analyser import HunspellAnalyser
from ..analysers.reading import Analyser, Reading
from ..errors import FstagError
from ..fst.direction import invert
from ..fst.lookup import Lookup
from ..fst.transducer import Transducer

# Languages share short words and names, so an analyser of another one knows a few.
_LEAST_TYPES, _LEAST_TOKENS = 0.02, 0.15
_DOUBTFUL_TOKENS = 0.5
# A short list is of use if the corpus has this share of it.
_LEAST_OF_A_LIST = 0.05
_SAMPLE = 2000


def report_coverage(
    analyser: Analyser,
    words: Sequence[str],
    counts: np.ndarray,
    is_covered: np.ndarray,
    is_mapped: Callable[[Reading], bool],
) -> None:
    """Print the share of words with readings, or raise if nothing could be learned from them.

    `words` has the commonest first. `is_mapped` tells a reading whose tags need no learning.
    """
    # Any analyser may take numbers and punctuation.
    has_letter = np.array([any(map(str.isalpha, word)) for word in words])
    if not has_letter.any():
        has_letter[:] = True
    sample = [word for word, chosen in zip(words, has_letter, strict=True) if chosen][:_SAMPLE]
    counts, covered = counts[has_letter], is_covered[has_letter]
    types, tokens = covered.mean(), counts[covered].sum() / max(counts.sum(), 1)
    report = (
        f"the analyser covers {tokens:.1%} of the corpus's word tokens and {types:.1%} of its "
        f"{len(covered):,} word types"
    )
    if tokens < _DOUBTFUL_TOKENS:
        known = {word for word, found in zip(words, is_covered, strict=True) if found}
        lacking = islice((word for word in sample if word not in known), 5)
        report += f"; it lacks {', '.join(repr(word[:30]) for word in lacking)}"
    is_little = types < _LEAST_TYPES and tokens < _LEAST_TOKENS
    if is_little and not _is_supplement(analyser, int(is_covered.sum()), is_mapped):
        raise FstagError(f"{report}. Training would gain nothing: {_cause(analyser, sample)}")
    print(f"note: {report}", file=sys.stderr, flush=True)


def _is_supplement(
    analyser: Analyser, n_covered: int, is_mapped: Callable[[Reading], bool]
) -> bool:
    """Whether it is a short list that overlaps the corpus, or a list in the model's own tags."""
    if not isinstance(analyser, FullFormAnalyser):
        return False
    entries = list(islice(analyser.entries(), 10 * _SAMPLE))
    if 2 * sum(is_mapped(reading) for _, reading in entries) > len(entries):
        return True
    return len(entries) < 10 * _SAMPLE and n_covered >= _LEAST_OF_A_LIST * len(dict(entries))


def _cause(analyser: Analyser, words: Sequence[str]) -> str:
    texts: Iterable[str] = ()
    if isinstance(analyser, TransducerAnalyser):
        transducer = analyser.transducer
        letters = transducer.inputs[transducer.inputs >= transducer.first_letter]
        texts = [transducer.symbols[id_] for id_ in letters[:: 1 + len(letters) // _SAMPLE]]
        backwards = Lookup(Transducer.from_arcs(*invert(transducer.to_arcs())))
        if 10 * sum(bool(backwards.outputs(word)) for word in words) > len(words):
            return "the transducer writes the corpus's words; turn it round with hfst-invert"
        if sum(symbol in analyser.tag_symbols for symbol in texts) > len(texts) / 50:
            return "it reads tags, as a bilingual dictionary does; give the morphological analyser"
    elif isinstance(analyser, FullFormAnalyser):
        entries = list(islice(analyser.entries(), 100 * _SAMPLE))
        texts = [form for form, _ in entries[:: 1 + len(entries) // _SAMPLE]]
        others = {text for _, reading in entries for text in (reading.lemma, *reading.tags)}
        if 10 * len(others.intersection(words)) > min(len(words), len(others)):
            return "the words seem to be in another column; name the columns, as in `tag form`"
    elif isinstance(analyser, HunspellAnalyser):
        texts = islice(analyser.forms(), 0, 20 * _SAMPLE, 10)
    own, wanted = _script(texts), _script(words)
    if own and wanted and own != wanted:
        return f"its letters are {own} and the corpus's {wanted}; check the language and encoding"
    return "it is likely for another language or spelling; try `spacy fstag analyse` on some words"


def _script(texts: Iterable[str]) -> str:
    letters = (letter for text in texts for letter in text[:20] if letter.isalpha())
    scripts = Counter(unicodedata.name(letter, "").partition(" ")[0] for letter in letters)
    return scripts.most_common(1)[0][0].title() if scripts else ""
