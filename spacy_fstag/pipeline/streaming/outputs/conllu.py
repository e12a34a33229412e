"""An annotated batch as CoNLL-U (https://universaldependencies.org/format.html)."""

import re
import unicodedata
from functools import cache, lru_cache, partial
from urllib.parse import quote

import numpy as np

from ....formats.corpus.conllu_block import ConlluBlock
from ....formats.corpus.span_tags import misc_key
from ....formats.documents.placement import Opening
from ....text.batch import TokenBatch
from ....text.columns import COLUMNS, CORRECTION
from ....text.documents import Document
from ....text.sentence import FEATS, MISC
from ..placed import PlacedBatch
from ..records import Annotated
from .cells import (
    as_forms,
    confidence_forms,
    form_column,
    in_ud_order,
    numbered,
    values_of,
    writer_of,
)
from .formats import WriteOptions
from .lines import RESTART

join = numbered

_ESCAPES = {" ": r"\s", "\t": r"\t", "\r": r"\r", "\n": r"\n"}
_NEW_DOCUMENT = re.compile(rb"(?i)(?:#.*\n)*#[ \t]*newdoc")
_UNFIT_IN_IDS = re.compile(r"[\s/%\x00-\x1f]")
# Any whitespace but one no-break space or the like inside a word.
_UNFIT_SPACES = re.compile(r"\s{2,}|[\t-\r\x1c-\x1f\x85\u2028\u2029]")
_in_ud_order = lru_cache(1 << 14)(in_ud_order)


def encode(annotated: Annotated, options: WriteOptions) -> bytes | memoryview:
    source = annotated.source
    first = source.placements[0]
    if source.conllu is not None:
        lines = _with_predictions(source.conllu, annotated.batch)
        is_unnamed = first.opens is Opening.FILE and not _NEW_DOCUMENT.match(lines)
        return (
            document_heading(first.document) + lines
            if options.names_files and is_unnamed
            else lines
        )
    placed = PlacedBatch(annotated, options.has_offsets)
    batch = placed.batch
    forms = [batch.rows["token"], batch.rows["word"]]
    forms += [values_of(batch, name) for name in ("lemma", "pos", "tag")]
    columns = [form_column(batch, each, _cell) for each in forms]
    columns.append(form_column(batch, values_of(batch, "morph"), _features))
    notes = _spacing_notes(placed), *_notes(batch)
    columns += [form_column(batch, each, _cell) for each in notes]
    file = first.document.file
    prefix = _UNFIT_IN_IDS.sub(lambda found: quote(found[0], safe=""), file)
    prefix = f"{_comment(prefix)}-" * bool(prefix)
    written = writer_of(batch).conllu(
        batch, columns, placed.offsets, _headings(placed), prefix.encode()
    )
    # Sentences are counted through each file, whose name keeps their ids apart from others.
    return RESTART + written if first.opens is Opening.FILE and file else written


def _with_predictions(block: ConlluBlock, batch: TokenBatch) -> bytes:
    """It keeps all but its predicted columns."""
    strings = batch.forms.strings
    cells = {x.conllu: strings(batch.columns[n]) for n, x in COLUMNS.items() if n in batch.columns}
    if FEATS in cells:
        cells[FEATS] = list(map(_in_ud_order, cells[FEATS]))
    if notes := _notes(batch):
        replaced = [f"{misc_key(layer)}=" for layer in batch.spans]
        replaced += ["Confidence="] * (batch.confidence is not None)
        merged = cache(partial(_with_notes, tuple(replaced)))
        cells[MISC] = list(map(merged, block.column(MISC), *map(strings, notes)))
    return block.replace(cells)


def _cell(value: str) -> str:
    """The format wants composed Unicode, and no whitespace at an edge."""
    if value.isascii() and value.isalnum():
        return value
    return unicodedata.normalize("NFC", _UNFIT_SPACES.sub(" ", value.strip())) or "_"


def _features(value: str) -> str:
    return _cell(in_ud_order(value))


def _comment(value: str) -> str:
    printable = "".join(filter(str.isprintable, " ".join(value.split())))
    return unicodedata.normalize("NFC", printable)


def document_heading(document: Document) -> bytes:
    pairs = ((key.replace("=", "_"), value) for key, value in document.metadata.items() if value)
    lines = [f"newdoc id = {document.id}", *(f"meta::{key} = {value}" for key, value in pairs)]
    return "".join(f"# {_comment(line)}\n" for line in lines).encode()


def _headings(placed: PlacedBatch) -> dict[int, bytes]:
    """By row. A document without words has no place in the format."""
    headings: dict[int, bytes] = {}
    for row, document, _, opens in placed.paragraphs:
        if opens > Opening.PARAGRAPH:
            headings[row] = document_heading(document) + b"# newpar\n"
        elif opens:
            headings.setdefault(row, b"# newpar\n")
    return headings


def _spacing_notes(placed: PlacedBatch) -> np.ndarray:
    """By the first row of each token: the whitespace around it, unless that is one space."""
    before, after = placed.whitespace()
    texts = dict(zip(after, map(_spaces_after, after.values()), strict=True))
    for row, gap in before.items():
        texts[row] = f"{texts.get(row, '')}|SpacesBefore={_escaped(gap)}".lstrip("|")
    notes = np.zeros(len(placed.batch), np.int32)
    notes[list(texts)] = placed.batch.forms.add_all(list(texts.values()))
    return notes


@lru_cache(1024)
def _spaces_after(gap: str) -> str:
    return "" if gap == " " else f"SpacesAfter={_escaped(gap)}"


def _escaped(gap: str) -> str:
    return "".join(_ESCAPES.get(each) or f"\\u{ord(each):04X}" for each in gap)


def _notes(batch: TokenBatch) -> list[np.ndarray]:
    """The columns that go into MISC."""
    notes = []
    if batch.confidence is not None:
        notes.append(confidence_forms(batch, "Confidence="))
    if (corrections := batch.columns.get(CORRECTION)) is not None:
        texts = batch.forms.texts
        notes.append(as_forms(batch, corrections, lambda x: f"CorrectForm={texts[x]}" * bool(x)))
    for layer, column in sorted(batch.spans.items()):
        tags = (tag.replace("|", "\\p") for tag in column.iob_tags[1:])
        own = ["", *(f"{misc_key(layer)}={tag}" for tag in tags)]
        notes.append(batch.forms.add_all(own)[column.codes])
    return notes


def _with_notes(replaced: tuple[str, ...], misc: str, *notes: str) -> str:
    """Notes that start so replace those of an earlier run. A corpus keeps its own corrections."""
    new = [x for x in notes if not ("CorrectForm=" in x and "CorrectForm=" in misc)]
    kept = [x for x in misc.split("|") if not x.startswith(replaced)]
    return "|".join(note for note in (*new, *kept) if note not in ("", "_"))
