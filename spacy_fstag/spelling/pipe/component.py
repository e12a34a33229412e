"""The `fst_speller` component: training and checking, as spaCy expects them."""

import threading
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example
from spacy.vocab import Vocab

from ...analysers.reading import Analyser
from ...core.validation import Bundle
from ...errors import FstagError
from ...formats.hunspell.files import is_hunspell
from ...formats.lists.ngram_counts import read_ngram_counts
from ...formats.text import StrPath
from ...pipeline.component import Component, ScoreFunction
from ...pipeline.configs import note_requirements
from ...pipeline.corpus import (
    has_no_text,
    or_training_corpus,
    read_sentences,
    read_token_lists,
)
from ...pipeline.doc.conversion import refusing_glued_words
from ...pipeline.examples import corpus_name, example_sentences, training_seed
from ...pipeline.raw_text import checking_tokenizer
from ..findings import Finding, corrected_text
from ..model import KIND, SpellerModel
from ..options import Options
from ..speller import Speller
from ..training.dictionary import WordSources
from ..training.misspellings import read_error_pairs
from ..training.speller import SpellerConfig, train_speller
from . import extensions
from .stage import CheckedText, SpellerStage, tokens_of
from .word_lists import dictionary_words, personal_entries


class FstSpeller(Component):
    """Made by `nlp.add_pipe("fst_speller")`; docs/spelling.md lists its settings."""

    _KIND = KIND
    _TOKENS_AT_ONCE = 32_768  # each run has a fixed cost in numpy calls

    def __init__(
        self,
        vocab: Vocab,
        name: str,
        options: Options,
        analyser: Analyser | None,
        overwrite: bool,
        scorer: ScoreFunction | None,
    ) -> None:
        super().__init__(vocab, name, analyser, scorer)
        self._arguments = vocab, name, options, analyser, overwrite, scorer
        self._options, self.overwrite = options, overwrite
        self._speller: Speller | None = None
        self._added: list[str] = []  # they enter the model together, when it is next used
        self._changing = threading.Lock()
        extensions.register_extensions()

    @property
    def speller(self) -> Speller:
        """The trained speller, for use without Docs."""
        with self._changing:
            if self._speller is not None and self._added:
                self._speller = Speller(self._speller.model.with_words(self._added), self._options)
                self._added = []
            return self._require_trained(self._speller)

    def predict(self, docs: Iterable[Doc]) -> list[list[Finding]]:
        """Check docs without changing them.

        docs (Iterable[Doc]): The docs to check.
        RETURNS (List[List[Finding]]): The findings of each, for `set_annotations`.
        """
        SpellerStage(self.speller)(batch := self._read(list(docs)))
        return [text.findings for text in batch.result]

    def set_annotations(self, docs: Iterable[Doc], predictions: Sequence[list[Finding]]) -> None:
        """Write findings to docs.

        docs (Iterable[Doc]): The docs to change.
        predictions (Sequence[List[Finding]]): What `predict` returned for them.
        """
        texts = zip(tokens_of(self._read(docs := list(docs))), predictions, strict=True)
        self._write(
            docs, [CheckedText(words, spaces, found) for (words, spaces, _), found in texts]
        )

    def add_words(self, words: Iterable[str] | StrPath) -> None:
        """Accept and suggest these words too, without retraining. They are saved with the model.

        words (Iterable[str] / str / Path): The words, or a file with one on each line.
        """
        entries = personal_entries(words)
        self._require_trained(self._speller)
        if entries:
            with self._changing:
                self._added += entries
            self._after_model_change()

    def _annotate(self, docs: Sequence[Doc]) -> None:
        SpellerStage(self.speller)(batch := self._read(docs))
        self._write(docs, batch.result)

    def _file_stage(self, confidence: bool) -> SpellerStage:
        return SpellerStage(self.speller)

    def _write(self, docs: Sequence[Doc], texts: Iterable[CheckedText]) -> None:
        for doc, (words, spaces, findings) in zip(docs, texts, strict=True):
            if doc.user_data:
                if self.overwrite:
                    extensions.clear(doc)
                elif extensions.is_checked(doc):
                    continue
                else:
                    findings = [x for x in findings if not extensions.is_decided(doc, x)]
            extensions.annotate(doc, findings, corrected_text(words, spaces, findings))

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]],
        *,
        nlp: Language | None = None,
        corpus: Path | None = None,
        dictionary: Path | None = None,
        lexicon: Path | None = None,
        errors: Path | None = None,
        text: Path | None = None,
        ngrams: Path | list[Path] | None = None,
        edit_costs: str = "learned",
        min_count: int | None = None,
        false_alarms: float = 0.5,
    ) -> None:
        """Count the corpus and tune. The component changes only if all of that succeeds.

        get_examples (Callable[[], Iterable[Example]]): Returns the training examples.
        nlp (Optional[Language]): The pipeline, for its seed and its tokenizer.
        corpus (Optional[Path]): A corpus to count instead of the examples.
        dictionary (Optional[Path]): A Hunspell dictionary, or words with or without counts.
        lexicon (Optional[Path]): A morphological analyser, whose words are correct too.
        errors (Optional[Path]): Typos with their corrections.
        text (Optional[Path]): Untagged text for the word model.
        ngrams (Optional[Path / List[Path]]): Counts of word n-grams.
        edit_costs (str): "learned" from the known errors, or "uniform".
        min_count (Optional[int]): How often the corpus must have a word that nothing else lists.
        false_alarms (float): The real-word alarms to allow in 1,000 tokens of clean text.
        """
        if dictionary is not None and is_hunspell(dictionary):
            if lexicon is not None or self._analyser is not None:
                advice = "leave out the other one"
                raise FstagError(
                    f"{dictionary} is a Hunspell dictionary, which is an analyser: {advice}"
                )
            dictionary, lexicon = None, dictionary
        analyser = self._choose_analyser(lexicon)
        config = SpellerConfig(edit_costs, min_count, false_alarms, training_seed(nlp))
        if self._speller is None:
            get_examples = or_training_corpus(get_examples, nlp)
        given = (
            example_sentences(get_examples, nlp)
            if corpus is None
            else read_sentences(corpus, self.vocab)
        )
        given = refusing_glued_words(given, corpus or corpus_name(nlp))
        sentences = list(checking_tokenizer(given, nlp))
        if has_no_text(sentences):
            advice = "nlp.initialize(lambda: examples), or --paths.train"
            raise FstagError(f"the speller needs text to train on: {advice}")
        if nlp is not None:
            note_requirements(nlp)
        pairs = [] if errors is None else read_error_pairs(errors)
        ngram_files = [] if ngrams is None else ngrams if isinstance(ngrams, list) else [ngrams]
        sources = WordSources(
            None if dictionary is None else dictionary_words(dictionary),
            analyser,
            () if text is None else read_token_lists(text, nlp),
            map(read_ngram_counts, ngram_files),
        )
        model = train_speller(sentences, sources, pairs, config)
        if self._speller is not None:
            model = model.with_words(self._speller.model.dictionary.personal.forms.values())
        self._speller = Speller(model, self._options)
        self._after_model_change()

    def _to_bundle(self) -> Bundle:
        return {} if self._speller is None else self.speller.model.to_bundle()

    def _from_bundle(self, bundle: Bundle) -> None:
        self._speller = Speller(SpellerModel.from_bundle(bundle, self._analyser), self._options)
        self._added = []
