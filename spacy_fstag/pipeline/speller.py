"""The `fst_speller` component: training, checking and saving, as spaCy expects them."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from spacy import attrs
from spacy.language import Language
from spacy.pipeline import Pipe
from spacy.tokens import Doc
from spacy.training import Example
from spacy.util import minibatch
from spacy.vocab import Vocab

from ..errors import FormatError, FstagError
from ..formats import bundle as bundles
from ..formats.bundle import Bundle
from ..formats.text import StrPath
from ..lexicon.analyser import guard_callable, read_analyser
from ..spelling.findings import Finding, corrected_text
from ..spelling.model import KIND, SpellerModel
from ..spelling.options import Options
from ..spelling.passage import Passage
from ..spelling.speller import Speller
from ..spelling.token_loops import read_tokens
from ..tagging.tagger import Tagger
from . import speller_extensions as extensions

FILE_NAME = "model.fstag"

_COLUMNS = [attrs.ORTH, attrs.SPACY, attrs.SENT_START]
_CACHED_STRINGS = 200_000


class FstSpeller(Pipe):
    """Made by `nlp.add_pipe("fst_speller")`; docs/spelling.md lists its settings."""

    def __init__(
        self,
        vocab: Vocab,
        name: str,
        options: Options,
        analyser: Callable[[str], Any] | None,
        overwrite: bool,
        scorer: Callable[..., dict[str, Any]] | None,
    ) -> None:
        self.vocab, self.name, self.overwrite, self.scorer = vocab, name, overwrite, scorer
        self._options = options
        self._analyser = None if analyser is None else guard_callable(analyser)
        self._speller: Speller | None = None
        self._strings: dict[int, str] = {}
        extensions.register_extensions()

    @property
    def speller(self) -> Speller:
        """The trained speller, for use without Docs."""
        if self._speller is None:
            raise FstagError(
                f"{self.name} has no model yet: load a trained pipeline, run `spacy train`, "
                "or call nlp.initialize(lambda: examples)"
            )
        return self._speller

    def __call__(self, doc: Doc) -> Doc:
        try:
            self._annotate([doc])
        except Exception as error:
            self.get_error_handler()(self.name, self, [doc], error)
        return doc

    def pipe(self, stream: Iterable[Doc], *, batch_size: int = 128) -> Iterator[Doc]:
        for docs in minibatch(stream, batch_size):
            try:
                self._annotate(docs)
            except Exception as error:
                self.get_error_handler()(self.name, self, docs, error)
            else:
                yield from docs

    def predict(self, docs: Iterable[Doc]) -> list[list[Finding]]:
        """The findings of each doc. The docs do not change."""
        return self.speller.check([Passage(*self._read(doc)) for doc in docs])

    def set_annotations(self, docs: Iterable[Doc], predictions: Sequence[list[Finding]]) -> None:
        for doc, findings in zip(docs, predictions, strict=True):
            self._write(doc, *self._read(doc)[:2], findings)

    def _annotate(self, docs: Sequence[Doc]) -> None:
        columns = list(map(self._read, docs))
        found = self.speller.check([Passage(*parts) for parts in columns])
        for doc, (words, spaces, _), findings in zip(docs, columns, found, strict=True):
            self._write(doc, words, spaces, findings)

    def _read(self, doc: Doc) -> tuple[list[str], list[bool], list[int]]:
        if len(self._strings) > _CACHED_STRINGS:
            self._strings.clear()
        return read_tokens(doc.to_array(_COLUMNS), self._strings, doc.vocab.strings)

    def _write(
        self, doc: Doc, words: list[str], spaces: list[bool], findings: list[Finding]
    ) -> None:
        if doc.user_data:
            if self.overwrite:
                extensions.clear(doc)
            elif extensions.is_checked(doc):
                return
            else:
                findings = [found for found in findings if not extensions.is_decided(doc, found)]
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
        """Count the corpus and tune. The component changes only if all of that succeeds."""
        from ..formats.misspellings import read_error_pairs
        from ..formats.ngram_counts import read_ngram_counts
        from ..formats.table import read_frequency_list
        from ..training.speller_dictionary import WordSources
        from ..training.speller_training import SpellerRecipe, train_speller
        from .corpus import read_sentences, read_token_lists
        from .speller_inputs import example_sentences
        from .tagger_inputs import training_setting

        if lexicon is not None and self._analyser is not None:
            raise FstagError("give a lexicon file or an analyser function, not both")
        if text is not None and nlp is None:
            raise FstagError("untagged text needs the pipeline's tokenizer: pass nlp to initialize")
        seed = training_setting(nlp, "seed") or 0
        recipe = SpellerRecipe(edit_costs, min_count, false_alarms, seed)
        if corpus is None:
            sentences = example_sentences(get_examples, nlp)
        else:
            sentences = list(read_sentences(corpus, self.vocab))
        pairs = [] if errors is None else read_error_pairs(errors)
        ngram_files = [] if ngrams is None else ngrams if isinstance(ngrams, list) else [ngrams]
        sources = WordSources(
            None if dictionary is None else read_frequency_list(dictionary),
            self._analyser if lexicon is None else read_analyser(lexicon),
            () if text is None or nlp is None else read_token_lists(text, nlp),
            map(read_ngram_counts, ngram_files),
        )
        self._speller = Speller(train_speller(sentences, sources, pairs, recipe), self._options)

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        return bundles.bundle_to_bytes(KIND, self._to_bundle(exclude))

    def from_bytes(self, data: bytes, *, exclude: Iterable[str] = ()) -> "FstSpeller":
        if "model" not in exclude:
            source = f"the bytes of {self.name}"
            self._from_bundle(bundles.bundle_from_bytes(KIND, bytes(data), source), source)
        return self

    def to_disk(self, path: StrPath, *, exclude: Iterable[str] = ()) -> None:
        Path(path).mkdir(parents=True, exist_ok=True)
        if "model" not in exclude:
            bundles.write_bundle(Path(path) / FILE_NAME, KIND, self._to_bundle(exclude))

    def from_disk(self, path: StrPath, *, exclude: Iterable[str] = ()) -> "FstSpeller":
        if "model" not in exclude:
            file = Path(path) / FILE_NAME
            self._from_bundle(bundles.read_bundle(file, KIND), file)
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        settings = self.vocab, self.name, self._options, self._analyser, self.overwrite, self.scorer
        return FstSpeller, settings, (self.to_bytes(), getattr(self, "error_handler", None))

    def __setstate__(self, state: tuple[bytes, Any]) -> None:
        saved, error_handler = state
        self.from_bytes(saved)
        if error_handler is not None:
            self.set_error_handler(error_handler)

    def _to_bundle(self, exclude: Iterable[str]) -> Bundle:
        return (
            {} if self._speller is None or "model" in exclude else self._speller.model.to_bundle()
        )

    def _from_bundle(self, bundle: Bundle, source: StrPath) -> None:
        if not bundle:
            return
        if bundle.get("calls_analyser") and self._analyser is None:
            cause = "was trained with an analyser function, and the config names none"
            raise FormatError(source, None, cause)
        with bundles.reading(source):
            model = SpellerModel.from_bundle(bundle, Tagger.from_bundle, self._analyser)
            self._speller = Speller(model, self._options)
