"""Training a student on labelled passages: its tokenizer, its tagger and its span labeller."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple, cast

import numpy as np
import spacy
from spacy.language import Language

from ...pipeline.configs import note_requirements
from ...pipeline.saving import save_needed_strings_only
from ...pipeline.spans.component import FstSpans
from ...pipeline.tagger.component import FstTagger
from ...pipeline.tokenizer.component import FstTokenizer
from ...pipeline.tokenizer.language import language_data
from ...spans.examples import spanned
from ...spans.noun_chunks import has_spans
from ...spans.training import SpanTrainer
from ...tagging.model import Model
from ...tagging.tagger import Tagger
from ...text.columns import COLUMNS, LABEL_COLUMNS
from ...text.normalize import normalize
from ...text.sentence import Sentence
from ...text.spans import describe_layer
from ...text.tagset import MAX_TAGS
from ...tokenizer.training.tokenizer import train_tokenizer
from ...training.counts import Counts, StringColumn
from ...training.labels import distinct_labels, has_values
from ...training.tagger import EPOCHS, start_training
from .conventions import NORM_TABLE, TeacherRules, usual_quotes
from .gold import with_gold
from .labels import LAYERS, Labelled
from .masking import Masker

# A longer text gets fewer epochs, so that training reads about this many words in all.
_MIN_EPOCHS, _WORDS_LEARNED = 2, 7_000_000
# With so much text, the network needs less dropout than on a treebank.
_LEARNER = {"@misc": "spacy_fstag.Learner.v1", "dropout": 0.2}


class StudentInputs(NamedTuple):
    """All that a student learns from, beside the labelled passages."""

    lang: str
    teacher: TeacherRules | None  # None where a corpus stands in for it
    sets_sentences: bool
    text_words: Mapping[str, int]  # how often the whole text has each
    gold: Sequence[Sentence] = ()


def epochs_for(words: int) -> int:
    return min(max(_WORDS_LEARNED // words, _MIN_EPOCHS), EPOCHS)


def train_student(
    labels: Sequence[bytes], inputs: StudentInputs, epochs: int, say: Callable[[str], None]
) -> Language:
    settings = {"@tokenizers": "spacy_fstag.Tokenizer.v1", "sentences": inputs.sets_sentences}
    nlp = spacy.blank(inputs.lang, config={"nlp": {"tokenizer": settings}})
    say("  learning tokens and sentences")
    sentences, keeps = _learn_tokens(nlp, labels, inputs)
    tagger, held_out_tags = _learn_tags(nlp, sentences, keeps, epochs, say)
    models = {}
    for layer in LAYERS:
        if has_spans(sentences, layer):
            say(f"  learning {describe_layer(layer)}")
            examples = spanned(sentences, layer)
            trainer = SpanTrainer.counted(layer, examples, tagger is not None, 0)
            trainer.held_out_tags = held_out_tags
            trainer.learn_in_full(examples, tagger, epochs)
            models[layer] = trainer.snapshot()
            del trainer, examples
    if models:
        cast(FstSpans, nlp.add_pipe("fst_spans", config={"layers": list(models)}))._adopt(models)
    note_requirements(nlp)
    save_needed_strings_only(nlp)
    return nlp


def _learn_tokens(
    nlp: Language, labels: Sequence[bytes], inputs: StudentInputs
) -> tuple[list[Sentence], Callable[[str], bool]]:
    """Returns the masked sentences for the other parts, and which of their words are real."""
    labelled = list(map(Labelled.from_bytes, labels))
    sentences = [sentence for each in labelled for sentence in each.sentences]
    mask = Masker(sentences, inputs.text_words, chain.from_iterable(x.words for x in inputs.gold))
    teacher, rules, norms, cases = inputs.teacher, None, None, {}
    if teacher is not None:
        rules, cases = teacher.token_rules(labelled), teacher.spaced_cases()
        norms = teacher.norms(labelled, mask.keeps)
        if teacher.lexeme_norms is not None:
            nlp.vocab.lookups.set_table(NORM_TABLE, teacher.lexeme_norms)
    del labelled
    for place, sentence in enumerate(sentences):
        sentences[place] = mask(sentence)
    model = train_tokenizer(sentences, 0, language_data(nlp), rules)
    cast(FstTokenizer, nlp.tokenizer)._adopt(replace(model, norms=norms or model.norms), cases)
    return with_gold(sentences, list(map(mask, inputs.gold))), mask.keeps


def _learn_tags(
    nlp: Language,
    sentences: list[Sentence],
    keeps: Callable[[str], bool],
    epochs: int,
    say: Callable[[str], None],
) -> tuple[Tagger | None, dict[int, np.ndarray]]:
    """Returns the tagger, if there is anything to tag, and `Trainer.held_out_tags`."""
    counts = _without_rarest_labels(Counts.from_sentences(sentences))
    lemmas = counts.columns["lemma"].mapped(usual_quotes(sentences))
    counts = replace(counts, columns=counts.columns | {"lemma": lemmas})
    columns = [name for name in LABEL_COLUMNS if has_values(name, counts.columns[name].strings)]
    columns += ["lemma"] * any(lemmas.strings)
    if not columns:
        return None, {}
    say(f"  learning {', '.join(COLUMNS[name].description for name in columns)}")
    settings = {"columns": columns}
    if columns == ["lemma"]:
        # The lemmatizer needs tags, so all words get the same one, which is not written.
        one_tag = StringColumn(["X"], np.zeros(len(counts), np.int32))
        counts = replace(counts, columns=counts.columns | {"tag": one_tag})
        settings = {"columns": ["tag", "lemma"], "write_columns": columns}
    component = cast(FstTagger, nlp.add_pipe("fst_tagger", config=settings | {"learner": _LEARNER}))
    _, trainer = start_training(counts, component.training_config)
    assert trainer is not None
    trainer.run(epochs)
    component._adopt(_without_made_up(trainer.calibrated(trainer.snapshot()), counts, keeps))
    return component.tagger, trainer.held_out_tags()


def _without_made_up(model: Model, counts: Counts, keeps: Callable[[str], bool]) -> Model:
    """They would take most of the room, and their ends hint at the real words."""
    lemmas, lemmatizer = counts.columns["lemma"], model.lemmatizer
    real = np.unique(lemmas.ids[counts.words.where(keeps)]).tolist()
    if lemmatizer is not None:
        lemmatizer = lemmatizer.of_lemmas({normalize(lemmas.strings[each]) for each in real})
    return replace(model, lexicon=model.lexicon.of_words(keeps), lemmatizer=lemmatizer)


def _without_rarest_labels(counts: Counts) -> Counts:
    """A teacher's columns may disagree by mistake, and so combine in more ways than fit."""
    labels, ids = distinct_labels(counts, list(LABEL_COLUMNS))
    if len(labels) <= MAX_TAGS:
        return counts
    is_kept = np.isin(ids, np.argsort(-np.bincount(ids), kind="stable")[:MAX_TAGS]).tolist()
    columns = {
        name: StringColumn.of(map(str.__mul__, counts.columns[name].values(), is_kept))
        for name in LABEL_COLUMNS
    }
    return replace(counts, columns=counts.columns | columns)
