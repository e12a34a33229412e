"""Corpora as spaCy's Docs and Examples, and Docs as sentences."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import chain, compress, islice, pairwise
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from spacy import attrs, registry
from spacy.language import Language
from spacy.tokens import Doc, DocBin
from spacy.training import Example
from spacy.util import dot_to_object, minibatch
from spacy.vocab import Vocab

from ..core.maps import Memo
from ..core.rows import starts_of
from ..errors import FormatError, FstagError
from ..formats.corpus.detection import FormatGuess, guess_format
from ..formats.corpus.files import list_files, read_each, read_file
from ..formats.corpus.inputs import read_input
from ..formats.corpus.source import AmbiguousFormatError, SourceFile
from ..formats.text import StrPath, check_encoding, format_suffix, lines_of
from ..spans.noun_chunks import spans_of
from ..text.columns import COLUMNS
from ..text.privacy import split_at_private
from ..text.sentence import Multiword, Sentence, sentence_marks
from ..text.spans import NOUN_CHUNKS
from .doc.annotations import SpanLayers, add_spans, add_trees, read_spans, write_spans
from .doc.conversion import sentence_starts_of
from .doc.multiword import ARE_WORDS_KEY, WordValues, multiwords_of, set_multiword
from .held_out import RUN_LENGTH, HeldOutPart, select_part

# In a reference Doc's `user_data`: pairs of a token's index and its correct form or "".
TYPOS_KEY = "fstag_typos"
# The tokens at which the corpus starts a paragraph. A Doc without this key is one paragraph.
PARAGRAPHS_KEY = "fstag_paragraphs"

# What `nlp.initialize()` passes when it is given no examples.
_DUMMY_WORDS = ["x", "y", "z"]

# A larger corpus is read again on each pass, so that it can be streamed.
MAX_CACHED_TOKENS = 5_000_000

# Held by pipeline, not by reader: `spacy train` makes each reader twice.
_references = WeakKeyDictionary[Language, dict["Corpus", tuple[Any, list[Doc]]]]()


def doc_to_sentences(
    doc: Doc, spans: SpanLayers | None = None, with_trees: bool = False
) -> list[Sentence]:
    """The words of a Doc, cut where it has sentence starts, without whitespace tokens.

    Given the Doc's `spans`, they have those too.
    """
    columns = [attrs.ORTH, *(column.attribute for column in COLUMNS.values())]
    array = doc.to_array([*columns, attrs.SPACY, attrs.SENT_START])
    string: Any = cache(doc.vocab.strings.__getitem__)
    is_word = np.array([not string(key).isspace() for key in array[:, 0].tolist()], bool)
    spaces = array[:, -2] != 0
    spaces[:-1] |= ~is_word[1:]
    multiwords, sizes = multiwords_of(doc), is_word.astype(np.intp)
    for span, _, inner in multiwords:
        sizes[span.start] = len(inner) or 1
    # The token of each word, and the first word of each token.
    places, firsts = np.repeat(np.arange(len(doc)), sizes), starts_of(sizes).tolist()
    if not len(places):
        return []
    names = ["words", *(column.field for column in COLUMNS.values())]
    values = zip(names, array[places, :-2].T.tolist(), strict=True)
    fields: dict[str, Any] = {name: list(map(string, ids)) for name, ids in values}
    fields["spaces"] = spaces[places].tolist()
    if "_" in fields["lemmas"]:
        # `spacy convert` writes a missing lemma as it stands in CoNLL-U.
        pairs = zip(fields["words"], fields["lemmas"], strict=True)
        fields["lemmas"] = ["" if lemma == "_" != word else lemma for word, lemma in pairs]
    for span, _, inner in multiwords:
        _fill_in_words(fields, firsts[span.start], inner)
    numbers = np.cumsum(sentence_starts_of(doc, array[:, -1]))[places]
    starts = [0, *(np.flatnonzero(np.diff(numbers)) + 1).tolist(), len(places)]
    paragraphs = {firsts[min(token, len(doc))] for token in doc.user_data.get(PARAGRAPHS_KEY, [0])}
    sentences = [
        Sentence(**{name: x[a:b] for name, x in fields.items()}, starts_paragraph=a in paragraphs)
        for a, b in pairwise(starts)
    ]
    for span, text, _ in multiwords:
        start, end = firsts[span.start], firsts[span.end]
        number = bisect_right(starts, start) - 1
        if start + 1 < end <= starts[number + 1]:
            first = starts[number]
            sentences[number].multiwords.append(Multiword(start - first, end - first, text))
    if spans is not None:
        add_spans(sentences, spans, firsts, starts)
    if with_trees:
        add_trees(sentences, doc, places, firsts, starts)
    corrections, morphs = dict(doc.user_data.get(TYPOS_KEY, ())), fields["morphs"]
    if corrections or any("Typo=Yes" in features for features in set(morphs)):
        for word, place in enumerate(places.tolist()):
            if place in corrections or "Typo=Yes" in morphs[word]:
                number = bisect_right(starts, word) - 1
                sentences[number].typos[word - starts[number]] = corrections.get(place, "")
    return sentences


def annotated_sentences(doc: Doc, faults: Counter[str] | None = None) -> list[Sentence]:
    """With all that a corpus can have. `faults` counts the spans that cannot be used, by cause."""
    spans = read_spans(doc, Counter() if faults is None else faults)
    return doc_to_sentences(doc, spans, with_trees=True)


def _fill_in_words(fields: dict[str, Any], first: int, words: Sequence[WordValues]) -> None:
    """The first word keeps its token's annotations, which another component may have changed."""
    for place, word in enumerate(words, first):
        fields["words"][place] = word["text"]
        if place > first:
            fields["spaces"][place - 1] = True
            for name, column in COLUMNS.items():
                fields[column.field][place] = word[name]


class DocMaker:
    """Builds annotated Docs from sentences, several times as fast as `Doc(tags=...)`."""

    def __init__(self, vocab: Vocab) -> None:
        self.vocab = vocab
        self._ids = {name: Memo(partial(self._id, name)) for name in COLUMNS}
        self._dep = Memo(self._dep_id)

    def _id(self, column: str, value: str) -> int:
        """What `Doc.from_array` takes for a value, which is added to the vocabulary."""
        add = self.vocab.morphology.add if column == "morph" else self.vocab.strings.add
        return add(value) if value else 0

    def _dep_id(self, label: str) -> int:
        return self.vocab.strings.add("ROOT" if label == "root" else label)

    def __call__(self, sentences: Sequence[Sentence]) -> Doc:
        def column(name: str) -> Iterator[Any]:
            return chain.from_iterable(getattr(sentence, name) for sentence in sentences)

        doc = Doc(self.vocab, words=list(column("words")), spaces=list(column("spaces")))
        sizes = np.array([len(sentence.words) for sentence in sentences], np.int64)
        firsts = np.cumsum(sizes) - sizes
        starts = sentence_marks([*firsts, len(doc)]).astype(np.int64)
        values: dict[int, Any] = {
            attribute: self._ids[name].get_all(column(field))
            for name, (field, attribute, *_) in COLUMNS.items()
        }
        values[attrs.SENT_START] = starts.view(np.uint64)
        if all(sentence.heads for sentence in sentences):
            heads = np.fromiter(column("heads"), np.int64)
            offsets = heads - 1 + np.repeat(firsts, sizes) - np.arange(len(doc))
            values[attrs.HEAD] = np.where(heads == 0, 0, offsets).view(np.uint64)
            values[attrs.DEP] = self._dep.get_all(column("deps"))
        else:
            # A Doc cannot have some trees only, but it can have their chunks.
            for sentence in sentences:
                spans_of(sentence, NOUN_CHUNKS)
        if typos := [
            [first + word, correction]
            for first, sentence in zip(firsts.tolist(), sentences, strict=True)
            for word, correction in sentence.typos.items()
        ]:
            doc.user_data[TYPOS_KEY] = typos
        paragraphs = compress(firsts.tolist(), (each.starts_paragraph for each in sentences))
        doc.user_data[PARAGRAPHS_KEY] = list(paragraphs)
        array: Any = np.stack([np.asarray(ids, np.uint64) for ids in values.values()], axis=1)
        for first, sentence in zip(firsts.tolist(), sentences, strict=True):
            for start, end, text in sentence.multiwords:
                span = doc[first + start : first + end]
                set_multiword(doc, span.start_char, span.end_char, text)
        doc.from_array(list(values), array)
        write_spans(doc, sentences)
        return doc

    def of_words(self, sentences: Sequence[Sentence]) -> Doc:
        """A Doc with a token for each word. `ARE_WORDS_KEY` marks one with split tokens."""
        doc = self(sentences)
        if any(sentence.multiwords for sentence in sentences):
            doc.user_data[ARE_WORDS_KEY] = True
        return doc

    def as_written(self, sentences: Sequence[Sentence]) -> Doc:
        """A Doc of the sentences' own text, in which *au* is one token that keeps its words."""
        doc, first = self([x.as_written() if x.multiwords else x for x in sentences]), 0
        for sentence in sentences:
            for start, end, text in sentence.unspelt():
                words = [
                    {"text": sentence.words[place]}
                    | {name: getattr(sentence, x.field)[place] for name, x in COLUMNS.items()}
                    for place in range(start, end)
                ]
                offset = doc[first + start].idx
                set_multiword(doc, offset, offset + len(text), text, words)
                first -= end - start - 1
            first += len(sentence.words)
        return doc


def read_docs(path: StrPath, vocab: Vocab) -> Iterator[Doc]:
    """The Docs of a .spacy file."""
    try:
        yield from DocBin(store_user_data=True).from_disk(Path(path)).get_docs(vocab)
    except OSError as error:
        raise FormatError(path, None, f"cannot be read ({error.strerror})") from None
    except (ValueError, TypeError, LookupError, AttributeError, OverflowError) as error:
        raise FormatError(path, None, f"not a .spacy file, or damaged ({error})") from error


def read_sentences(
    path: StrPath | None,
    vocab: Vocab | None = None,
    encoding: str | None = None,
    faults: Counter[str] | None = None,
) -> Iterator[Sentence]:
    """The sentences of a tagged text file or a .spacy file, or of a folder of them."""
    return read_each(path, partial(file_sentences, vocab=vocab, encoding=encoding, faults=faults))


def file_sentences(
    file: Path,
    vocab: Vocab | None = None,
    encoding: str | None = None,
    faults: Counter[str] | None = None,
) -> Iterator[Sentence]:
    """The sentences of one file, which may have none. `faults` is as in `annotated_sentences`."""
    if format_suffix(file) != ".spacy":
        return read_file(file, encoding)
    docs = read_docs(file, Vocab() if vocab is None else vocab)
    return chain.from_iterable(annotated_sentences(doc, faults) for doc in docs)


def sentence_runs(file: Path, encoding: str | None = None) -> Iterator[list[Sentence]]:
    """A file in the runs that a dev corpus is held out by."""
    if format_suffix(file) == ".spacy":
        return map(annotated_sentences, filter(len, read_docs(file, Vocab())))
    return minibatch(read_file(file, encoding), RUN_LENGTH)


def read_token_lists(path: StrPath, nlp: Language | None) -> Iterator[list[str]]:
    """The words of untagged text, a list for each line, cut by the pipeline's tokenizer.

    A tagged corpus serves too, with its own tokens and sentences.
    """
    if nlp is None:
        raise FstagError("untagged text needs the pipeline's tokenizer: pass nlp to initialize")
    return read_each(path, lambda file: filter(None, _file_token_lists(file, nlp)))


def _file_token_lists(file: Path, nlp: Language) -> Iterator[list[str]]:
    if format_suffix(file) == ".spacy":
        yield from (sentence.words for sentence in file_sentences(file, nlp.vocab))
        return
    source = SourceFile(file)
    try:
        guess = guess_format(source)
    except AmbiguousFormatError:
        guess = FormatGuess("text")
    if guess.name == "text":
        yield from (_words_of(nlp, line) for _, line in lines_of(source.chunks()))
        return
    for batch in read_input(source):
        yield from (x.get("words") or _words_of(nlp, x.get("text", "")) for x in batch.records)
        yield from (batch.words[start:end] for start, end in pairwise(batch.sentence_starts()))


def _words_of(nlp: Language, text: str) -> list[str]:
    """Whatever is private stays one word, by which models know to leave it out."""
    words: list[str] = []
    for stretch, is_private in split_at_private(text):
        words += [stretch] if is_private else [token.text for token in nlp.tokenizer(stretch)]
    return [word for word in words if not word.isspace()]


def or_training_corpus(
    get_examples: Callable[[], Iterable[Example]], nlp: Language | None
) -> Callable[[], Iterable[Example]]:
    """The examples or, if spaCy gives none, as `spacy assemble` does, the config's own corpus."""
    if nlp is None or not callable(get_examples):
        return get_examples

    def examples() -> Iterable[Example]:
        given = iter(get_examples())
        head = list(islice(given, 2))
        if len(head) == 1 and _is_dummy(head[0]):
            config = nlp.config.interpolate()
            block = dict(dot_to_object(config, config["training"]["train_corpus"]))
            if block.get("path"):
                if "split" in block:
                    block["split"] = None  # nothing is evaluated, so nothing is held out
                return registry.resolve({"corpus": block})["corpus"](nlp)
        return chain(head, given)

    return examples


def has_no_text(sentences: list[Sentence]) -> bool:
    return [sentence.words for sentence in sentences[:2]] in ([], [_DUMMY_WORDS])


def _is_dummy(example: object) -> bool:
    if not isinstance(example, Example) or len(example.reference) != len(_DUMMY_WORDS):
        return False
    is_bare = not any(example.reference.has_annotation(x.attribute) for x in COLUMNS.values())
    return is_bare and [token.text for token in example.reference] == _DUMMY_WORDS


@dataclass(frozen=True)
class Corpus:
    """Yields Examples. Their reference Docs are shared between passes; the predicted are new."""

    path: StrPath | None
    sentences_per_doc: int
    gold_tokens: bool
    limit: int
    part: HeldOutPart | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        if self.sentences_per_doc < 1:
            raise FstagError(f"sentences_per_doc must be at least 1, not {self.sentences_per_doc}")
        if self.limit < 0:
            raise FstagError(f"limit must be a number of docs, or 0 for all, not {self.limit}")
        if self.encoding:
            check_encoding(self.encoding)

    def __call__(self, nlp: Language) -> Iterator[Example]:
        for reference in self._cached_references(nlp):
            if self.gold_tokens or reference.has_unknown_spaces:
                array: Any = reference.to_array([attrs.ORTH, attrs.SPACY])
                predicted = Doc(nlp.vocab, array[:, 0].tolist(), array[:, 1].tolist())
                if ARE_WORDS_KEY in reference.user_data:
                    predicted.user_data[ARE_WORDS_KEY] = True
            else:
                predicted = nlp.tokenizer(reference.text)
            yield Example(predicted, reference)

    def _cached_references(self, nlp: Language) -> Iterator[Doc]:
        files = list_files(self.path)
        docs = islice(self._references(DocMaker(nlp.vocab)), self.limit or None)
        if nlp.vocab.in_memory_zone:  # type: ignore[attr-defined]
            yield from docs
            return
        cached = _references.setdefault(nlp, {})
        stats = [file.stat() for file in files if file.exists()]
        version = [(stat.st_ino, stat.st_size, stat.st_mtime_ns) for stat in stats]
        if self in cached and cached[self][0] == version:
            yield from cached[self][1]
            return
        kept, tokens = [], 0
        for doc in docs:
            tokens += len(doc)
            kept.append(doc)
            if tokens > MAX_CACHED_TOKENS:
                kept.clear()
            yield doc
        if kept:
            cached[self] = (version, kept)

    def _references(self, make_doc: DocMaker) -> Iterator[Doc]:
        make = make_doc.of_words if self.gold_tokens else make_doc.as_written
        # Both parts must be cut alike, whatever their docs' sizes.
        size = self.sentences_per_doc if self.part is None else RUN_LENGTH

        def runs_of(file: Path) -> Iterator[Doc | list[Sentence]]:
            if format_suffix(file) == ".spacy":
                return filter(len, read_docs(file, make_doc.vocab))
            return minibatch(read_file(file, self.encoding), size)

        runs = read_each(self.path, runs_of)
        for run in runs if self.part is None else select_part(runs, self.part):
            if isinstance(run, Doc):
                yield run
            else:
                yield from filter(len, map(make, minibatch(run, self.sentences_per_doc)))
