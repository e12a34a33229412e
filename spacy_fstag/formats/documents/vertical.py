"""Reading a vertical file with markup as a tagged corpus: TreeTagger's, CWB's, or our own."""

from collections.abc import Iterator
from itertools import chain

from ...text.sentence import Multiword, Sentence
from ...text.spans import ENTITIES, NOUN_CHUNKS, NOUN_PHRASE, LabelledSpan
from ..corpus.places import Places, columns_of, find_places
from ..corpus.source import SourceFile
from ..markup import (
    DOCUMENT_ELEMENTS,
    GLUE,
    PARAGRAPH_ELEMENTS,
    SPAN_ELEMENTS,
    WORD_JOINER,
    MarkupFilter,
    is_markup,
    parse_tag,
)
from ..text import lines_of

# In the output of `tag`. The next column has the words of the token.
_OWN_PLACES, _WORDS = Places(0, tag=1, lemma=2, pos=3, morph=4), 5
_LAYERS = {SPAN_ELEMENTS[layer]: layer for layer in (NOUN_CHUNKS, ENTITIES)}


def is_vertical(source: SourceFile) -> bool:
    lines = [line.strip() for _, line in source.sample]
    rows = [line for line in lines if not is_markup(line)]
    has_sentences = any(parse_tag(x)[0] in ("s", "sentence") for x in lines if is_markup(x))
    return has_sentences and 2 * sum("\t" in row for row in rows) > len(rows)


def read_vertical(source: SourceFile) -> Iterator[Sentence]:
    sample = [line.split("\t") for _, line in source.sample if not is_markup(line)]
    columns = columns_of(sample, max(map(len, sample)))
    # In our own output, most tokens are one word, and so stand in two columns.
    repeated = sum(map(str.__eq__, columns[0], columns[_WORDS])) if len(columns) > _WORDS else 0
    is_own = 2 * repeated > len(sample)
    places = _OWN_PLACES if is_own else find_places(columns, None)
    markup, sentence = MarkupFilter(True), Sentence.from_words([])
    open_spans: dict[str, tuple[int, str]] = {}
    layers: set[str] = set()
    for number, line in chain(lines_of(source.chunks()), [(0, "")]):
        kept = markup(line)
        if kept == GLUE and sentence.words:
            sentence.spaces[-1] = False
        elif kept and kept != GLUE and kept.strip():
            cells = [cell.strip() for cell in kept.split("\t")]
            if len(cells) != len(columns):
                cause = f"expected {len(columns)} columns, but found {len(cells)} in {line[:60]!r}"
                raise source.error(number, cause)
            _add_token(sentence, cells, places, is_own)
            continue
        elif kept is not None and sentence.words:
            sentence.spans = {layer: sentence.spans.get(layer, []) for layer in layers}
            yield sentence
            sentence, open_spans = Sentence.from_words([]), {}
        name, attributes, is_end = parse_tag(line.strip())
        if name in DOCUMENT_ELEMENTS and not is_end:
            sentence.document = source.document(attributes.pop("id", ""), attributes)
        sentence.starts_paragraph |= name in (*PARAGRAPH_ELEMENTS, *DOCUMENT_ELEMENTS)
        if name in _LAYERS and not is_end:
            open_spans[name] = len(sentence.words), attributes.get("type", NOUN_PHRASE)
        elif name in open_spans:
            start, label = open_spans.pop(name)
            layers.add(_LAYERS[name])
            span = LabelledSpan(start, len(sentence.words), label)
            sentence.spans.setdefault(_LAYERS[name], []).append(span)


def _add_token(sentence: Sentence, cells: list[str], places: Places, is_own: bool) -> None:
    token, first = cells[places.word], len(sentence.words)
    words = cells[_WORDS].split(WORD_JOINER) if is_own and cells[_WORDS] != token else [token]
    sentence.words += words
    sentence.spaces += [True] * len(words)
    fields = sentence.tags, sentence.pos, sentence.morphs, sentence.lemmas
    for field, place in zip(fields, places[1:5], strict=True):
        cell = "" if place is None else cells[place]
        values = cell.split(WORD_JOINER) if len(words) > 1 else [cell]
        lacking = ("<unknown>",) if field is sentence.morphs else ("_", "<unknown>")
        values = values if len(values) == len(words) else [""] * len(words)
        field += ["" if value in lacking else value for value in values]
    if len(words) > 1:
        sentence.multiwords.append(Multiword(first, first + len(words), token))
