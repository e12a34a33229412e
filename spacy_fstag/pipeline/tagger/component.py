"""The `fst_tagger` component: training and tagging, as spaCy expects them."""

import threading
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example
from spacy.vocab import Vocab

from ...analysers.reading import Analyser
from ...core.validation import Bundle, get_array
from ...errors import FormatError, FstagError
from ...factors.transducer import TransducerFactor
from ...formats.lists.table import read_tag_mapping
from ...formats.text import StrPath
from ...lexicon.terms import Terms, resolve_terms
from ...rules.ruleset import RuleSet, RuleSettings
from ...tagging.model import KIND, Beam, Model
from ...tagging.plugins import Plugins
from ...tagging.tagger import COMMON_WORDS, Tagger, Tagging
from ...text.batch import TokenBatch
from ...text.columns import COLUMNS
from ...text.sentence import Sentence
from ...text.tagset import TagSet
from ...training.adaptation.adapt import adapt_model
from ...training.adaptation.damage import refuse_much_worse
from ...training.config import TrainingConfig
from ...training.counts import Counts
from ...training.network.trainer import Trainer
from ...training.tagger import start_training
from ...training.tuning import HeldOut
from ..component import LearningComponent, ScoreFunction
from ..configs import note_requirements
from ..corpus import doc_to_sentences, or_training_corpus
from ..doc.conversion import refusing_glued_words
from ..examples import corpus_name, example_sentences, reference_of, training_seed
from ..raw_text import checking_tokenizer
from ..saving import pipelines_of
from ..tokenizer.component import FstTokenizer
from .docs import DocWriter, register_extensions
from .inputs import ExampleCache, Preparation, count_corpus, find_clusters
from .pipelines import declare_assigns, keep_whole, terms_to_keep_whole, weigh_columns
from .stage import Labels, OutputOptions, TaggerStage
from .words import WrittenForms, check_references


class FstTagger(LearningComponent):
    """Made by `nlp.add_pipe("fst_tagger")`; docs/reference.md lists its settings."""

    _KIND = KIND

    def __init__(
        self,
        vocab: Vocab,
        name: str,
        config: TrainingConfig,
        plugins: Plugins,
        limits: Mapping[str, float | None],
        options: OutputOptions,
        scorer: ScoreFunction | None,
    ) -> None:
        super().__init__(vocab, name, config.analyser, scorer)
        self._arguments = vocab, name, config, plugins, limits, options, scorer
        self.training_config, self._plugins, self._options = config, plugins, options
        self._limits: dict[str, Any] = {
            key: value for key, value in limits.items() if value is not None
        }
        Beam(**self._limits)
        self._model: Model | None = None
        self._examples: ExampleCache | None = None
        self._has_finished = False  # whether `initialize` has done all the learning
        # None while the learner is ahead of `_model`.
        self._writer: DocWriter | None = None
        # Held while the model is replaced, so that no change is made to an outdated one.
        self._lock = threading.RLock()
        # Finds the words of multiword tokens, where the tagger was saved without its tokenizer.
        self._stored_tokenizer: FstTokenizer | None = None
        register_extensions(options.extension_prefix)

    @property
    def tagger(self) -> Tagger:
        """The model as it stands, for use without Docs."""
        return self._ready().labels.tagger

    @property
    def labels(self) -> tuple[str, ...]:
        """RETURNS (Tuple[str]): The labels that the model chooses between, commonest first."""
        return () if self._model is None else self._model.tagset.labels

    @property
    def is_trainable(self) -> bool:
        """RETURNS (bool): Whether the config has a learner for `update` to train."""
        return self.training_config.learner is not None

    def predict(self, docs: Iterable[Doc]) -> Tagging:
        """Tag docs without changing them.

        docs (Iterable[Doc]): The docs to tag.
        RETURNS (Tagging): The tags of all their words, end to end, for `set_annotations`.
        """
        _, stage, batch = self._prepare(list(docs))
        stage.find_words(batch)
        return stage.predict(batch)

    def set_annotations(self, docs: Iterable[Doc], predictions: Tagging) -> None:
        """Write predicted tags to docs.

        docs (Iterable[Doc]): The docs to change.
        predictions (Tagging): What `predict` returned for them.
        """
        writer, stage, batch = self._prepare(docs := list(docs))
        stage.find_words(batch)
        stage.add_columns(batch, predictions)
        writer(docs, batch)

    def score(self, examples: Iterable[Example], **settings: Any) -> dict[str, Any]:
        """Score the columns that the model sets.

        examples (Iterable[Example]): Examples whose predicted docs have been tagged.
        **settings: Passed on to the scorer.
        RETURNS (Dict[str, Any]): The scores, such as "tag_acc".
        """
        examples = list(examples)
        if self.scorer and any(len(each.predicted) != len(each.reference) for each in examples):
            check_references(each.reference for each in examples)
        return super().score(examples, **settings | {"columns": self._ready().labels.columns})

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]],
        *,
        nlp: Language | None = None,
        corpus: Path | None = None,
        lexicon: Path | None = None,
        mapping: Path | None = None,
        strict: bool = False,
        text: Path | None = None,
        use_vectors: bool = True,
        rules: Path | None = None,
        rule_mode: str = "search",
        word_class_pass: bool = False,
        rule_finish: str = "search",
        skip_unsupported: bool = False,
        factor: Path | list[Path] | None = None,
        factor_weight: float | list[float] = 1.0,
        written_forms: bool = True,
        epochs: int = 0,
    ) -> None:
        """Count the corpus and tune. The component changes only if all of that succeeds.

        get_examples (Callable[[], Iterable[Example]]): Returns the training examples.
        nlp (Optional[Language]): The pipeline, for its seed and its tokenizer.
        corpus (Optional[Path]): A corpus or .counts files to count instead of the examples.
        lexicon (Optional[Path]): A morphological analyser.
        mapping (Optional[Path]): A table from the analyser's tags to the corpus's.
        strict (bool): Give an analysed word only the tags that its readings stand for.
        text (Optional[Path]): Untagged text to cluster words by.
        use_vectors (bool): Without such text, cluster words by the pipeline's vectors.
        rules (Optional[Path]): A Constraint Grammar.
        rule_mode, word_class_pass, rule_finish, skip_unsupported: As in `add_rules`.
        factor (Optional[Path / List[Path]]): One transducer or several, as in `add_factor`.
        factor_weight (float / List[float]): The weight of them all, or of each.
        written_forms (bool): Unless the tokenizer gives its words, also learn *au* as one word.
        epochs (int): Learn for so many epochs at once, after which `update` changes nothing.
        """
        analyser, seed = self._choose_analyser(lexicon), training_seed(nlp) % 2**32
        gives_words = nlp is not None and isinstance(nlp.tokenizer, FstTokenizer)
        with_forms: Preparation = WrittenForms() if written_forms and not gives_words else iter

        def prepare(sentences: Iterable[Sentence]) -> Iterable[Sentence]:
            if written_forms:
                sentences = refusing_glued_words(sentences, corpus or corpus_name(nlp))
            return with_forms(checking_tokenizer(sentences, nlp))

        if corpus is None:
            # A trained model is never replaced for want of examples.
            if self._model is None:
                get_examples = or_training_corpus(get_examples, nlp)
            counts = Counts.from_sentences(prepare(example_sentences(get_examples, nlp)))
        else:
            counts = count_corpus(corpus, self.vocab, prepare)
        if self._model is not None and not any(any(counts.columns[x].strings) for x in COLUMNS):
            raise FstagError(
                f"the training corpus has no tags, so {self.name} stays as it is. To train it "
                "anew, call nlp.initialize(lambda: examples); to initialize only the other "
                f"components, do so `with nlp.select_pipes(disable={self.name!r})`"
            )
        has_rules = rules is not None or word_class_pass or rule_finish != "search"
        settings = RuleSettings(rule_mode, word_class_pass, rule_finish, skip_unsupported)
        read_rules = partial(_read_rules, rules, settings, analyser, counts.words.strings)
        config = replace(
            self.training_config,
            analyser=analyser,
            mapping=() if mapping is None else read_tag_mapping(mapping),
            strict=strict,
            clusters=find_clusters(text, use_vectors, self.vocab, nlp, seed),
            rules=read_rules if has_rules else None,
            factors=_weighted_paths(factor, factor_weight),
            seed=seed,
        )
        model, trainer = start_training(counts, config)
        if epochs > 0 and trainer is not None:
            trainer.run(epochs)
            model, trainer = trainer.calibrated(trainer.snapshot()), None
        with self._lock:
            self._has_finished = epochs > 0
            writer = self._adopt(model, 0 if trainer else COMMON_WORDS)
            self._examples = ExampleCache(trainer, with_forms) if trainer else None
            self._stored_tokenizer = None
        self._after_model_change()
        if nlp is not None:
            self._made_by(nlp)
            note_requirements(nlp)
            weigh_columns(nlp, self, writer.labels.columns)

    def update(
        self,
        examples: Iterable[Example],
        *,
        drop: float = 0.0,
        sgd: Any = None,
        losses: dict[str, float] | None = None,
    ) -> dict[str, float]:
        """Train the network on a batch. No count changes.

        examples (Iterable[Example]): The batch.
        drop (float), sgd (Optimizer): Unused; the learner has its own dropout and optimizer.
        losses (Optional[Dict[str, float]]): The loss is added here, under the component's name.
        RETURNS (Dict[str, float]): The losses.
        """
        losses = {} if losses is None else losses
        losses.setdefault(self.name, 0.0)
        self._check_pipelines()
        with self._lock:
            cache = None if self._has_finished else self._examples or self._resume()
            if cache is not None:
                if self._writer is not None:
                    self._after_model_change()
                losses[self.name] += cache.trainer.train_on(cache.lattices(examples))
                self._writer = None
        return losses

    def adapt(self, examples: Iterable[Example | Doc], *, force: bool = False) -> None:
        """Learn words, lemmas, labels and contexts from corrections, without the treebank.

        examples (Iterable[Example / Doc]): Corrected docs. What is left empty teaches nothing.
        force (bool): Learn them even if that changes many of the tags that the model had right.
        """
        docs = (each if isinstance(each, Doc) else reference_of(each) for each in examples)
        sentences = (sentence for doc in docs for sentence in doc_to_sentences(doc))
        with self._lock:
            # With the model's own limits on the search, which are what is saved.
            tagger = Tagger(self._current(), 0)
            adapted = adapt_model(tagger, sentences, self.training_config.learner)
            if not force:
                refuse_much_worse(tagger, Tagger(adapted, 0))
            self._adopt(adapted)
            self._examples = None
        self._after_model_change()

    def add_terms(self, terms: Terms, *, nlp: Language | None = None) -> None:
        """Give words these tags and no others, and perhaps a lemma, without retraining.

        terms (Mapping / str / Path): Each word's tag, its tags, or a dict of its "tags" and its
            "lemma"; or a table of those.
        nlp (Optional[Language]): The pipeline whose tokenizer must keep each term whole. By
            default, each one that has the component.
        """
        with self._lock:
            model = self._current()
            found, lemmatizer = resolve_terms(terms, model.tagset), model.lemmatizer
            if found.lemmas:
                if lemmatizer is None:
                    raise FstagError("the model has no lemmas, so a term cannot have one")
                lemmatizer = lemmatizer.with_lemmas(found.lemmas)
            pipelines = pipelines_of(self) if nlp is None else [nlp]
            for each, cut in [(x, terms_to_keep_whole(x, found.written)) for x in pipelines]:
                keep_whole(each, cut)
            if not pipelines and not all(map(str.isalpha, found.written)):
                message = "pass nlp to add_terms, or the tokenizer may cut these terms"
                warnings.warn(message, stacklevel=2)
            self._change(lexicon=model.lexicon.with_terms(found.tags), lemmatizer=lemmatizer)

    def add_rules(
        self,
        path: StrPath,
        *,
        examples: Iterable[Example] | None = None,
        rule_mode: str = "search",
        word_class_pass: bool = False,
        rule_finish: str = "search",
        skip_unsupported: bool = False,
    ) -> None:
        """Replace the model's rules, without retraining.

        path (str / Path): A Constraint Grammar.
        examples (Optional[Iterable[Example]]): Unseen tagged text, to learn rules' costs from.
        rule_mode (str): Where hard rules run: "search", or "prune" before it.
        word_class_pass (bool): First keep only the word class that tagging without rules chooses.
        rule_finish (str): What chooses after the rules: "search", or "frequency" without context.
        skip_unsupported (bool): Warn of unsupported statements instead of failing.
        """
        model = self._require_trained(self._model)
        settings = RuleSettings(rule_mode, word_class_pass, rule_finish, skip_unsupported)
        rules = _read_rules(path, settings, model.analyser, model.lexicon.words, model.tagset)
        rules.check_lemmatizer(model.lemmatizer)
        if rules.needs_costs:
            if examples is None:
                raise FormatError(path, None, "has costs to learn: pass examples to add_rules")
            counts = Counts.from_sentences(example_sentences(lambda: examples, None))
            rules.learn_costs([HeldOut.of(self.tagger, counts).gold_lattice])
        self._change(rules=rules)

    def add_factor(self, path: StrPath, weight: float = 1.0) -> None:
        """Add a weighted automaton to the search, and to the saved model, without retraining.

        path (str / Path): AT&T text: an acceptor over tags, or a transducer from words to tags.
        weight (float): What its weights, which are costs in nats, are multiplied by.
        """
        with self._lock:
            model = self._current()
            factor = TransducerFactor.from_file(path, weight, model.tagset)
            self._change(factors=(*model.factors, factor))

    def _annotate(self, docs: Sequence[Doc]) -> None:
        writer, stage, batch = self._prepare(docs)
        stage(batch)
        writer(docs, batch)

    def _prepare(self, docs: Sequence[Doc]) -> tuple[DocWriter, TaggerStage, TokenBatch]:
        writer, options = self._ready(), self._options
        # Otherwise it is enough that the writer leaves the docs' own values in place.
        needs_values = options.keep_tags or (options.confidence and not options.overwrite)
        batch = self._read(docs, list(writer.labels.values) if needs_values else ())
        return writer, TaggerStage(writer.labels, options, self._multiword_tokenizer), batch

    def _file_stage(self, confidence: bool) -> TaggerStage:
        options = replace(self._options, confidence=confidence, n_best=0)
        return TaggerStage(self._ready().labels, options, self._multiword_tokenizer)

    def _held_out_tags(self) -> dict[int, np.ndarray]:
        """Those of `Trainer.held_out_tags`, while it is being trained."""
        return {} if self._examples is None else self._examples.trainer.held_out_tags()

    @property
    def _multiword_tokenizer(self) -> FstTokenizer | None:
        """The tokenizer that takes apart the multiword tokens whose words the model knows."""
        tokenizer = self._stored_tokenizer or self.tokenizer
        return tokenizer if tokenizer is not None and tokenizer._has_multiwords else None

    def _ready(self) -> DocWriter:
        if (writer := self._writer) is not None:
            return writer
        with self._lock:
            if self._writer is not None:
                return self._writer
            trainer = self._require_trained(self._examples).trainer
            return self._adopt(trainer.calibrated(trainer.snapshot()), 0)

    def _current(self) -> Model:
        """With all that the learner has learned."""
        with self._lock:
            self._ready()
            return self._require_trained(self._model)

    def _adopt(self, model: Model, common_words: int = COMMON_WORDS) -> DocWriter:
        # The saved model keeps its own limits, so that a setting can be taken back.
        limited = replace(model, beam=replace(model.beam, **self._limits))
        tagger = Tagger(limited, common_words, self._plugins)
        writer = DocWriter(Labels(tagger, self._options.columns), self.vocab, self._options)
        self._model, self._writer = model, writer
        if (nlp := self._pipeline()) is not None:
            declare_assigns(nlp, self, [f"token.{x}" for x in writer.labels.columns])
        return writer

    def _change(self, **parts: Any) -> None:
        with self._lock:
            self._adopt(replace(self._current(), **parts))
            if self._examples is not None:
                trainer = self._examples.trainer
                trainer.model = replace(trainer.model, **parts)
        self._after_model_change()

    def _resume(self) -> ExampleCache | None:
        model = self._require_trained(self._model)
        if self.training_config.learner is None:
            return None
        if model.network is None:
            message = f"{self.name} was saved before it had learned; initialize it to go on"
            warnings.warn(message, stacklevel=3)
            return None
        trainer = Trainer.resumed(model, self.training_config.learner, 0)
        self._examples = ExampleCache(trainer, iter)
        return self._examples

    def _to_bundle(self) -> Bundle:
        if self._model is None:
            return {}
        bundle = self._current().to_bundle()
        if (tokenizer := self._multiword_tokenizer) is not None:
            pipelines = pipelines_of(self)
            if not (pipelines and all(tokenizer._cuts_like(x.tokenizer) for x in pipelines)):
                bundle["multiword_tokenizer"] = np.frombuffer(tokenizer.to_bytes(), np.uint8)
        return bundle

    def _from_bundle(self, bundle: Bundle) -> None:
        model = Model.from_bundle(bundle, self._analyser)
        tokenizer = None
        if "multiword_tokenizer" in bundle:
            stored = get_array(bundle, "multiword_tokenizer", np.uint8).tobytes()
            tokenizer = FstTokenizer(Vocab(), "xx", False).from_bytes(stored)
        with self._lock:
            self._adopt(model)
            self._examples, self._stored_tokenizer = None, tokenizer


def _read_rules(
    path: StrPath | None,
    settings: RuleSettings,
    analyser: Analyser | None,
    words: Sequence[str],
    tagset: TagSet,
) -> RuleSet:
    rules = RuleSet.from_file(path, tagset, settings, analyser, words)
    if rules.warnings:
        warnings.warn("\n".join(rules.warnings), stacklevel=2)
    return rules


def _weighted_paths(
    factor: Path | list[Path] | None, weight: float | list[float]
) -> list[tuple[Path, float]]:
    paths = [] if factor is None else factor if isinstance(factor, list) else [factor]
    weights = weight if isinstance(weight, list) else [weight] * len(paths)
    if len(weights) != len(paths):
        raise FstagError(f"factor_weight has {len(weights)} weights for {len(paths)} factors")
    return list(zip(paths, weights, strict=True))
