"""The tokenizer `spacy_fstag.Tokenizer.v1`: training, making Docs and saving."""

import threading
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache, partial
from pathlib import Path
from typing import Any

import spacy
from spacy.language import Language
from spacy.scorer import Scorer
from spacy.tokens import Doc
from spacy.training import Example
from spacy.vocab import Vocab

from ...core.validation import Bundle, get_rows, require
from ...errors import FstagError
from ...formats.bundle import bundle_from_bytes, bundle_to_bytes, read_bundle, reading, write_bundle
from ...formats.text import StrPath
from ...text.batch import TokenBatch
from ...text.forms import FormTable
from ...text.workspace import ThreadWorkspaces
from ...tokenizer.model import KIND, TokenizerModel
from ...tokenizer.scanner import TextScanner
from ...tokenizer.training.tokenizer import train_tokenizer
from ..corpus import has_no_text, or_training_corpus, read_sentences
from ..doc.batches import make_doc
from ..doc.conversion import refusing_glued_words
from ..doc.multiword import note_words_found, register_extensions
from ..examples import corpus_name, example_sentences, training_seed
from ..saving import drop_scores, pipelines_of
from .fallback import RuleBasedCutter, StoredRulesCutter
from .language import language_data
from .rule_settings import RuleSetting, explained
from .special_cases import SpecialCase, SpecialCases, checked_case


class FstTokenizer:
    """Until it is trained, it cuts by spaCy's rules for the language and sets no sentences."""

    prefix_search, suffix_search, infix_finditer = RuleSetting(), RuleSetting(), RuleSetting()
    token_match, url_match = RuleSetting(), RuleSetting()

    def __init__(self, vocab: Vocab, lang: str, sentences: bool) -> None:
        self.vocab, self._lang, self._sentences = vocab, lang, sentences
        self._model: TokenizerModel | None = None
        self._has_multiwords = False  # whether it has learned any token of several words
        self._cases: dict[str, SpecialCase] = {}
        self._compiled: SpecialCases | None = SpecialCases({})  # None once a case is added
        self._lock = threading.Lock()
        # The components that follow it use these too, and so find its forms.
        self.workspaces = ThreadWorkspaces()
        self._make_scanner = partial(_new_scanner, None, lang, None)
        register_extensions()

    def __call__(self, text: str) -> Doc:
        """Cut a text into tokens and sentences.

        text (str): Any text; `doc.text` is the same, character for character.
        RETURNS (Doc): The tokens.
        """
        special, batch = self._compiled or self._special, TokenBatch(self.workspaces.current())
        found = special.find(text) if special.cases else ()
        scanner = batch.workspace.state(self._make_scanner, self._make_scanner)
        scanner.scan(batch, text, found, self._sentences and self._model is not None)
        try:
            doc: Any = make_doc(self.vocab, batch)
        except UnicodeEncodeError:
            cause = "the text holds half a surrogate pair, which spaCy cannot store"
            raise FstagError(f"{cause}; decode it with errors='replace'") from None
        for start, pieces in found:
            if special.has_norms:
                special.set_norms(doc, start, "".join(pieces))
        if self._has_multiwords:
            note_words_found(doc)
        return doc

    def pipe(self, texts: Iterable[str], batch_size: int = 1000) -> Iterator[Doc]:
        """Cut a stream of texts, as they are asked for.

        texts (Iterable[str]): The texts.
        batch_size (int): Unused.
        YIELDS (Doc): A doc for each text, in order.
        """
        return map(self, texts)

    @property
    def sets_sentences(self) -> bool:
        """RETURNS (bool): Whether its docs have sentence boundaries."""
        return self._sentences and self._model is not None

    @property
    def rules(self) -> dict[str, SpecialCase]:
        """RETURNS (Dict[str, List[dict]]): A copy of the special cases."""
        return {string: list(map(dict, case)) for string, case in self._special.cases.items()}

    @rules.setter
    def rules(self, rules: Mapping[str, Iterable[Mapping[Any, str]]]) -> None:
        # spaCy's tables have cases for whitespace, which is never part of a word here.
        cases = {text: checked_case(text, case) for text, case in rules.items() if text.strip()}
        for nlp in pipelines_of(self):
            drop_scores(nlp)
        with self._lock:
            self._cases, self._compiled = cases, None

    def explain(self, text: str) -> list[tuple[str, str]]:
        """Say why a text is cut as it is.

        text (str): Any text.
        RETURNS (List[Tuple[str, str]]): For each token but whitespace, a reason and its text.
        """
        special = self._special
        scanner = self.workspaces.current().state(self._make_scanner, self._make_scanner)
        return explained(text, scanner.explain(text, special.find(text) if special.cases else ()))

    def add_special_case(self, string: str, substrings: Iterable[Mapping[Any, str]]) -> None:
        """Cut a string in this way wherever it stands as a word. It is saved with the pipeline.

        string (str): The text, in its exact letter case.
        substrings (Iterable[dict]): For each token, its ORTH and perhaps its NORM.
        """
        case = checked_case(string, substrings)
        with self._lock:
            # Once for a run of added cases, since finding the pipelines takes milliseconds.
            for nlp in () if self._compiled is None else pipelines_of(self):
                drop_scores(nlp)
            self._cases[string], self._compiled = case, None

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]],
        *,
        nlp: Language | None = None,
        corpus: Path | None = None,
        text: Path | None = None,
        lexicon: Path | None = None,
        pkuseg_model: str | None = None,
        pkuseg_user_dict: str | None = None,
    ) -> None:
        """Learn from the corpus, unless it is trained or a sourced component brings one that is.

        get_examples (Callable[[], Iterable[Example]]): Returns the training examples.
        nlp (Optional[Language]): The pipeline, for its seed.
        corpus (Optional[Path]): A corpus to learn from instead of the examples.
        text (Optional[Path]): Untagged text, which shows abbreviations and the usual capitals.
        lexicon (Optional[Path]): A dictionary or an analyser, which tells words from abbreviations.
        pkuseg_model, pkuseg_user_dict: Unused; spaCy passes them to any tokenizer of Chinese.
        """
        # spaCy calls this whatever `select_pipes` and `frozen_components` say.
        if self._model is not None:
            return
        for _, component in () if nlp is None else nlp.components:
            other = getattr(component, "tokenizer", None)
            if isinstance(other, FstTokenizer) and other._model is not None:
                return self._adopt(other._model, other._cases | self._cases)
        if corpus is None:
            get_examples = or_training_corpus(get_examples, nlp)
            read = example_sentences(get_examples, nlp, "[initialize.tokenizer]")
        else:
            read = read_sentences(corpus, self.vocab)
        sentences = list(refusing_glued_words(read, corpus or corpus_name(nlp)))
        if has_no_text(sentences):
            raise FstagError(
                "the tokenizer needs text to learn from: nlp.initialize(lambda: examples), "
                "or --paths.train"
            )
        language = language_data(nlp or spacy.blank("xx"), text, lexicon)
        model = train_tokenizer(sentences, training_seed(nlp) % 2**32, language)
        if not model.knows_spacing:
            warnings.warn(
                "the corpus records no spacing (it has no SpaceAfter=No), so words are cut by "
                "spaCy's rules, and only sentences are learned",
                stacklevel=2,
            )
        self._adopt(model, self._cases)

    def score(self, examples: Iterable[Example], **settings: Any) -> dict[str, Any]:
        """Score tokens and sentences.

        examples (Iterable[Example]): Examples whose predicted docs this tokenizer has made.
        **settings: Passed on to spaCy's scorer.
        RETURNS (Dict[str, Any]): The scores, such as "token_f" and "sents_f".
        """
        examples = list(examples)
        scores = Scorer.score_tokenization(examples, **settings)
        if self.sets_sentences:
            scores |= Scorer.score_spans(examples, "sents", has_annotation=_has_sentences)
            del scores["sents_per_type"]
        return scores

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        """Serialize the tokenizer, without the vocabulary.

        exclude (Iterable[str]): Unused.
        RETURNS (bytes): The contents of its file.
        """
        return bundle_to_bytes(KIND, self._to_bundle())

    def from_bytes(self, data: bytes, *, exclude: Iterable[str] = ()) -> "FstTokenizer":
        """Load the tokenizer from bytes.

        data (bytes): What `to_bytes` returned.
        exclude (Iterable[str]): Unused.
        RETURNS (FstTokenizer): The tokenizer itself.
        """
        source = "the bytes of the tokenizer"
        return self._load(bundle_from_bytes(KIND, bytes(data), source), source)

    def to_disk(self, path: StrPath, *, exclude: Iterable[str] = ()) -> None:
        """Save the tokenizer, whole or not at all.

        path (str / Path): A file.
        exclude (Iterable[str]): Unused.
        """
        write_bundle(path, KIND, self._to_bundle())

    def from_disk(self, path: StrPath, *, exclude: Iterable[str] = ()) -> "FstTokenizer":
        """Load the tokenizer from a file.

        path (str / Path): The file that `to_disk` wrote.
        exclude (Iterable[str]): Unused.
        RETURNS (FstTokenizer): The tokenizer itself.
        """
        return self._load(read_bundle(path, KIND), path)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.vocab, self._lang, self._sentences), self.to_bytes()

    def __setstate__(self, data: bytes) -> None:
        self.from_bytes(data)

    def scan(self, batch: TokenBatch, texts: Iterable[str], finds_sentences: bool = True) -> None:
        """Append the tokens of some texts to a batch, for use without Docs."""
        scan = batch.workspace.state(self._make_scanner, self._make_scanner).scan
        special, marks = self._special, finds_sentences and self.sets_sentences
        for text in texts:
            scan(batch, text, special.find(text) if special.cases else (), marks)

    def _cuts_like(self, other: object) -> bool:
        return isinstance(other, FstTokenizer) and other._model is self._model

    @property
    def _special(self) -> SpecialCases:
        """Compiled once for any number of added cases."""
        if (compiled := self._compiled) is None:
            with self._lock:
                compiled = self._compiled = SpecialCases(dict(self._cases))
        return compiled

    def _to_bundle(self) -> Bundle:
        model = None if self._model is None else self._model.to_bundle()
        return {"tokenizer": model, "special_cases": list(self._special.cases.items())}

    def _load(self, bundle: Bundle, source: StrPath) -> "FstTokenizer":
        with reading(source):
            saved = bundle["tokenizer"]
            model = None if saved is None else TokenizerModel.from_bundle(saved)
            rows = get_rows(bundle, "special_cases", 2)
            require(all(isinstance(case, list) for _, case in rows), "a special case is wrong")
            cases = {text: checked_case(text, case) for text, case in rows}
        self._adopt(model, cases)
        return self

    def _adopt(self, model: TokenizerModel | None, cases: dict[str, SpecialCase]) -> None:
        with self._lock:
            self._cases, self._compiled = cases, SpecialCases(dict(cases))
            self._model, self.workspaces = model, ThreadWorkspaces()
            self._has_multiwords = model is not None and model.has_multiwords
            shared = StoredRulesCutter(model.rules) if model and model.rules else None
            self._make_scanner = partial(_new_scanner, model, self._lang, shared)


def _new_scanner(
    model: TokenizerModel | None, lang: str, shared: StoredRulesCutter | None, forms: FormTable
) -> TextScanner:
    cutter = shared or RuleBasedCutter(lang, model is not None)
    return TextScanner(model or _untrained_model(), cutter, forms)


@cache
def _untrained_model() -> TokenizerModel:
    return train_tokenizer([])


def _has_sentences(doc: Doc) -> bool:
    return doc.has_annotation("SENT_START")
