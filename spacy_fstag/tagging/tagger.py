"""A model, ready to tag."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain

import numpy as np
from numpy.typing import ArrayLike

from ..core.rows import Rows, starts_of
from ..lexicon.respelling import Respelling
from ..search.automaton import Automaton, product
from ..search.composition import Composition
from ..search.lattice import Lattice, Paths
from ..search.paths import search
from ..text.batch import TokenBatch
from ..text.normalize import normalize
from ..text.sentence import sentence_marks
from ..text.workspace import ThreadWorkspaces, Workspace
from .decoder import Decoder
from .model import Beam, Model
from .plugins import Plugins, SourceMixer, factor_automaton
from .probabilities import calibrated
from .records import Records

# The records of this many of the commonest words are built when a model is opened.
COMMON_WORDS = 25_000
# Probabilities, and factors that training never met, need the paths that the usual beam drops.
_WIDE = Beam(beam=12.0, max_states=64)


@dataclass(frozen=True)
class Tagging:
    """Parallel to the words. Whitespace has the tag -1, no alternatives and confidence 1."""

    tags: np.ndarray  # into `tagset.labels`
    sentence_starts: np.ndarray  # the first word of each sentence, then the number of words
    case_contexts: np.ndarray | None = None  # only if there are lemmas to find
    lemmas: list[str] | None = None
    confidence: np.ndarray | None = None
    alternatives: Rows | None = None  # by word: tags and their probabilities, likeliest first
    # By sentence: the probability of a path and its tags, without whitespace.
    n_best: list[list[tuple[float, np.ndarray]]] | None = None


class Tagger:
    """Never changes, so threads share it. Its caches lie in the workspace of each batch."""

    def __init__(
        self, model: Model, common_words: int = COMMON_WORDS, plugins: Plugins | None = None
    ) -> None:
        self.model, self.plugins = model, plugins or Plugins()
        self.tagset, self.rules = model.tagset, model.rules
        self.analyser, self.lemmatizer = model.analyser, model.lemmatizer
        self.tables = model.counted.tables(model.scales, model.network)
        sources = self.plugins.sources
        mixer, letters = SourceMixer(sources, model) if sources else None, model.optional_marks
        self._respelling = Respelling(letters, model.lexicon.words) if letters else None
        records = Records(model, common_words, mixer, self._respelling)
        self._make_decoder = partial(Decoder, records, self.tables, model.beam)
        # Without rules or added factors, the decoder searches by itself and builds no Lattice.
        self.is_plain = self.rules is None and not (model.factors or self.plugins.factors)
        self._workspaces = ThreadWorkspaces()

    @property
    def columns(self) -> list[str]:
        """What it predicts: the columns of its tags, then the lemma if it has a lemmatizer."""
        return [*self.tagset.columns, *(["lemma"] if self.lemmatizer else [])]

    def is_known(self, word: str) -> bool:
        return self.model.lexicon.count(normalize(word)) > 0

    def lemma(self, word: str, tag: int) -> str:
        """The word itself if the model has no lemmas."""
        if self.lemmatizer is None:
            return word
        word = word if self._respelling is None else self._respelling(word)
        return self.lemmatizer.lemmatize([word], np.array([tag], np.int32))[0]

    def lattice(self, words: Sequence[str], marks: ArrayLike | None = None) -> Lattice:
        """Every candidate of every word; the caller leaves whitespace out.

        `marks` has a `SentenceMark` for each word; without them the splitter finds the sentences.
        """
        return self.read(self.batch_of(words, marks), skips_spaces=False).lattice()

    def batch_of(self, words: Sequence[str], marks: ArrayLike | None = None) -> TokenBatch:
        """One text, in the calling thread's workspace."""
        batch = TokenBatch(self._workspaces.current())
        batch.add_tokens(words, None, None if marks is None else np.asarray(marks, np.int8))
        return batch

    def read(self, batch: TokenBatch, skips_spaces: bool = True) -> Decoder:
        """The decoder of the batch's workspace, with the batch's sentences in it."""
        decoder = self.decoder_in(batch.workspace)
        decoder.input.read(batch, skips_spaces)
        return decoder

    def decoder_in(self, workspace: Workspace) -> Decoder:
        return workspace.state(self, self._make_decoder)

    def automata(self, lattice: Lattice, words: Sequence[str]) -> list[Composition]:
        """Those of the model's transducers and of the config's factors, for one lattice."""
        found: list[Composition] = [each.automaton(lattice, words) for each in self.model.factors]
        for name, factor in self.plugins.factors.items():
            found.append(factor_automaton(name, factor, self.tagset, lattice, words))
        return found

    def rescore(self, lattice: Lattice, words: Sequence[str]) -> tuple[Lattice, Automaton | None]:
        """What the rules leave of a lattice, and all that its search must pay beside the tables."""
        matcher = None
        if self.rules is not None:
            lattice, matcher = self.rules.apply(lattice, words, self)
        return lattice, product([matcher, *self.automata(lattice, words)])

    def search(
        self,
        lattice: Lattice,
        automaton: Automaton | None = None,
        marginals: bool = False,
        n_best: int = 0,
    ) -> Paths:
        beam, max_states, margin = vars(self.model.beam).values()
        if marginals or n_best or (automaton is not None and automaton.needs_wide_search):
            beam, margin = beam and max(beam, _WIDE.beam), 0
            max_states = max_states and max(max_states, _WIDE.max_states)
        # A soft rule can only act on what the search keeps.
        reach = 0 if automaton is None else automaton.reach
        beam, margin = beam and max(beam, reach), margin and max(margin, reach)
        return search(self.tables, lattice, automaton, beam, max_states, margin, marginals, n_best)

    def tag(
        self, words: Sequence[str], marks: ArrayLike | None = None, *, confidence: bool = False
    ) -> Tagging:
        """Tag one text."""
        batch = self.batch_of(words, marks)
        tagging = self.decode(batch, confidence=confidence)
        if self.lemmatizer is None:
            return tagging
        return replace(tagging, lemmas=batch.forms.strings(self.lemmas(batch, tagging)))

    def lemmas(self, batch: TokenBatch, tagging: Tagging) -> np.ndarray:
        """The form of each row's lemma. The model must have a lemmatizer."""
        assert self.lemmatizer is not None and tagging.case_contexts is not None
        words, contexts = batch.rows["word"], tagging.case_contexts
        return self.lemmatizer.lemma_forms(
            batch.workspace, words, tagging.tags, contexts, self._respelling
        )

    def tag_sentences(
        self, sentences: Sequence[Sequence[str]], confidence: bool = False
    ) -> Tagging:
        """Tag sentences with known boundaries; the result runs over all their words."""
        starts = starts_of([len(words) for words in sentences])
        words = list(chain.from_iterable(sentences))
        return self.tag(words, sentence_marks(starts), confidence=confidence)

    def decode(
        self,
        batch: TokenBatch,
        *,
        confidence: bool = False,
        n_best: int = 0,
        allowed: Mapping[int, Sequence[int]] | None = None,
    ) -> Tagging:
        """Tag a batch without changing it. `allowed` has the only tags of some rows."""
        decoder = self.read(batch)
        starts = decoder.input.sentence_rows()
        contexts = None if self.lemmatizer is None else decoder.input.case_contexts()
        plain = self.is_plain and not allowed
        if plain and not (confidence or n_best):
            return Tagging(decoder.best_tags(), starts, contexts)

        (positions, counts), emoji = decoder.input.searched_rows(), decoder.input.skipped_emoji()
        lattice = _constrained(decoder, positions, allowed) if allowed else decoder.lattice()
        automaton = None
        if not self.is_plain:
            words = batch.forms.strings(batch.rows["word"][positions])
            lattice, automaton = self.rescore(lattice, words)
        wide = self.search(lattice, automaton, confidence, n_best) if confidence or n_best else None
        if plain and not n_best:
            tags = decoder.best_tags_in_lattice()
        else:
            tags = np.full(len(batch), -1, np.int32)
            paths = wide if wide is not None and n_best else self.search(lattice, automaton)
            tags[positions] = lattice.tags[paths.best]
        tagging = Tagging(tags, starts, contexts)
        if wide is not None and wide.n_best is not None:
            # A forbidden path has no probability at all.
            ranked = [[(p, lattice.tags[path]) for p, path in found if p] for found in wide.n_best]
            tagging = replace(tagging, n_best=ranked)
        if wide is not None and wide.marginals is not None:
            scaling = self.model.calibration.by_token(counts)
            sure, rows = calibrated(lattice, wide.marginals, *scaling, positions, tags)
            tagging = replace(tagging, confidence=sure, alternatives=rows)
        return _with_emoji(tagging, *emoji)


def _with_emoji(tagging: Tagging, places: np.ndarray, emoji_tags: np.ndarray) -> Tagging:
    """The search passes over an emoji as over whitespace, and it has one tag on every path."""
    if not len(places):
        return tagging
    tags, is_searched = tagging.tags.copy(), tagging.tags >= 0
    tags[places], is_searched[places] = emoji_tags, False
    tagging = replace(tagging, tags=tags)
    if tagging.alternatives is not None and tagging.confidence is not None:
        tagging.confidence[places] = 1
        rows = tagging.alternatives.plus(Rows.summed(len(tags), places, emoji_tags))
        tagging = replace(tagging, alternatives=rows.best(1 << 30))
    for number, paths in enumerate(tagging.n_best or ()):
        span = slice(*tagging.sentence_starts[number : number + 2])
        for rank, (probability, path) in enumerate(paths):
            whole = tags[span].copy()
            whole[is_searched[span]] = path
            paths[rank] = probability, whole[whole >= 0]
    return tagging


def _constrained(
    decoder: Decoder, positions: np.ndarray, allowed: Mapping[int, Sequence[int]]
) -> Lattice:
    """A word keeps its allowed candidates; if it has none, it gets the first allowed tag."""
    lattice = decoder.lattice()
    offered = Rows(lattice.token_starts, lattice.tags, lattice.costs)
    fixed = np.full(decoder.input.n_inputs, -1, np.int32)
    choices = {}
    for token, position in enumerate(positions.tolist()):
        if tags := allowed.get(position):
            if len(tags) > 1 and (kept := offered.row(token).keys() & set(tags)):
                choices[token] = kept
            else:
                fixed[position] = tags[0]
    lattice = decoder.lattice(fixed)
    mask = np.ones(len(lattice.tags), bool)
    for token, kept in choices.items():
        span = slice(*lattice.token_starts[token : token + 2])
        mask[span] = [tag in kept for tag in lattice.tags[span].tolist()]
    return lattice.keep(mask)
