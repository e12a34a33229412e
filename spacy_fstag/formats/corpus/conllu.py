"""Reading CoNLL-U (https://universaldependencies.org/format.html).

Well-formed text goes straight to the compiled scanner. From the first flaw on, lines are first
mended here, or refused with the place and the cause.
"""

import re
from bisect import bisect_right
from collections.abc import Container, Iterable, Iterator
from itertools import chain, compress, pairwise
from typing import TYPE_CHECKING

import numpy as np

from ...text.documents import Document
from ...text.sentence import (
    DEPREL,
    FEATS,
    FORM,
    HEAD,
    ID,
    LEMMA,
    MISC,
    UPOS,
    XPOS,
    Multiword,
    Sentence,
)
from ..documents.placement import Opening, TokenEvent
from ..sniffer import Layout
from ..text import Chunks, lines_of
from .source import SourceFile
from .span_tags import MiscSpanReader

if TYPE_CHECKING:
    from .conllu_block import ConlluBlock

CONLLU_COLUMNS = 10
TOKEN_ID = re.compile(r"[0-9]{1,9}(?:[-.][0-9]{1,9})?")
UNIVERSAL_TAGS = frozenset(
    {"ADJ", "ADP", "ADV", "AUX", "CCONJ", "DET", "INTJ", "NOUN", "NUM", "PART", "PRON", "PROPN"}
    | {"PUNCT", "SCONJ", "SYM", "VERB", "X"}
)
# With CONJ of UD 1, and what spaCy writes for whitespace.
UPOS_VALUES = UNIVERSAL_TAGS | {"CONJ", "SPACE", "_"}
FEATURES = re.compile(r"_|[^=|]+=[^=|]+(?:\|[^=|]+=[^=|]+)*")
NEW_PARAGRAPH = re.compile(rb"#[ \t]*new(?:par|doc)\b", re.IGNORECASE)
_STRUCTURE = re.compile(rb"(?i)#[ \t]*(new(?:par|doc)\b[^=\n]*|meta::[^=\n]+)(?:=(.*))?")
_CORRECT_FORM = re.compile(r"(?:^|\|)CorrectForm=([^|]*)")
_MAX_UNSCANNED = 1 << 20
_MENDED_LINES = 4000

ConlluRow = list[str]


def read_blocks(
    chunks: Chunks, source: SourceFile, layout: Layout, *, check_labels: bool
) -> Iterator["ConlluBlock"]:
    """Runs of whole sentences. `check_labels` also demands valid UPOS and FEATS."""
    return (block for block, _ in _numbered_blocks(chunks, source, layout, check_labels))


def _numbered_blocks(
    chunks: Chunks, source: SourceFile, layout: Layout, check_labels: bool
) -> Iterator[tuple["ConlluBlock", Iterable[int]]]:
    """Each with the line numbers of its words."""
    chunks = iter(chunks)
    number, pending = 1, ""
    for first, text in chunks:
        number = number if pending else first
        pending += text
        cut = max(pending.rfind("\n\n#"), pending.rfind("\n\n1\t"), pending.rfind("\n\n1-")) + 2
        if cut < 2:
            if len(pending) > _MAX_UNSCANNED:
                break
            continue
        block = _scan(pending[:cut])
        if block is None or (check_labels and not _has_valid_labels(block)):
            break
        yield block, _word_lines(block, number)
        number += pending.count("\n", 0, cut)
        pending = pending[cut:]
    lines: list[str] = []
    numbers: list[int] = []
    rest = chain([(number, pending)], chunks)
    for sentence, own_numbers in _mend(rest, source, layout, check_labels):
        lines += sentence
        numbers += own_numbers
        if len(lines) >= _MENDED_LINES:
            yield _scan_mended(lines), numbers
            lines, numbers = [], []
    if lines:
        yield _scan_mended(lines), numbers


def _word_lines(block: "ConlluBlock", first: int) -> Iterator[int]:
    for number, line in enumerate(block.data.split(b"\n"), first):
        if line.partition(b"\t")[0].isdigit():
            yield number


def _scan(text: str) -> "ConlluBlock | None":
    # The command line imports the table of formats, and spaCy imports that for every command.
    from .conllu_block import scan

    return scan(text.encode())


def _has_valid_labels(block: "ConlluBlock") -> bool:
    features = set(block.column(FEATS))
    return UPOS_VALUES.issuperset(block.column(UPOS)) and all(map(FEATURES.fullmatch, features))


def _scan_mended(lines: list[str]) -> "ConlluBlock":
    block = _scan("\n".join([*lines, ""]))
    assert block is not None
    return block


def _mend(
    chunks: Chunks, source: SourceFile, layout: Layout, check_labels: bool
) -> Iterator[tuple[list[str], list[int]]]:
    """The lines of each sentence, and the numbers of those of its words. IDs tell where one ends,
    so that lost or extra blank lines change nothing."""
    lines: list[str] = []
    numbers: list[int] = []
    comments: list[str] = []
    count = covered = last_number = 0
    skipped = {layout.top, *(number for number, _ in layout.titles)}
    first_prose: tuple[int, str] | None = None

    def finish() -> tuple[list[str], list[int]]:
        if covered > count or not count:
            raise source.error(last_number, "the sentence ends early; is a line missing?")
        return [*lines, ""], numbers

    for number, line in lines_of(chunks):
        if line.lstrip(" \t").startswith("#"):
            padding = "\t" if layout.separator == " " else "\t" + layout.separator
            comments.append(line.lstrip(" \t").rstrip(padding))
            continue
        if number in skipped or not (row := layout.dialect.split_to(line, CONLLU_COLUMNS)):
            continue
        if row[0].startswith("#"):
            comments.append(layout.separator.join(row))
            continue
        if comments and _is_prose(line, row):
            # Some treebanks let a comment run on over several lines.
            comments.append("# " + line.strip(" \t"))
            first_prose = first_prose or (number, line)
            continue
        if cause := _row_fault(row) or (check_labels and _label_fault(row)):
            raise source.error(number, cause)
        first, mark, last = row[ID].replace(".", "-").partition("-")
        position = int(first) + ("." in row[ID])
        if position == 1 and count:
            yield finish()
            lines, numbers, count, covered = [], [], 0, 0
        if position != count + 1:
            cause = f"the ID is {row[ID]} where word {count + 1} is due; is a line missing?"
            raise source.error(number, cause)
        if "-" in row[ID]:
            if covered > count or int(last) < position:
                raise source.error(number, f"the range {row[ID]} overlaps or runs backwards")
            covered = int(last)
        if not lines:
            lines, comments = comments, []
        lines.append("\t".join(row))
        numbers += [] if mark else [number]
        count += not mark
        last_number = number
    if first_prose and not last_number:
        cause = f"not CoNLL-U: no line has its 10 columns, and this is {first_prose[1][:60]!r}"
        raise source.error(first_prose[0], cause)
    if lines:
        yield finish()
    if comments:
        yield comments, []


def _is_prose(line: str, row: ConlluRow) -> bool:
    return "\t" not in line.strip(" \t") and len(row) != CONLLU_COLUMNS and "_" not in row


def _row_fault(row: ConlluRow) -> str | None:
    if len(row) != CONLLU_COLUMNS:
        cause = f"CoNLL-U has 10 columns separated by tabs, and this line has {len(row)}"
        return f"{cause}. A first line such as `# global.columns = ID FORM UPOS` names others"
    if not TOKEN_ID.fullmatch(row[ID]):
        return f"{row[ID][:40]!r} is not an ID such as 1, 1-2 or 1.1"
    if "" in row:
        return f"column {row.index('') + 1} is empty; CoNLL-U writes _ for no value"
    if "\t" in "".join(row):
        return "a value holds a tab"
    return None


def _label_fault(row: ConlluRow) -> str | None:
    if not row[ID].isdigit():
        return None
    if row[UPOS].upper() not in UPOS_VALUES:
        return f"{row[UPOS][:40]!r} is not a UPOS tag; other tags belong in column 5"
    row[UPOS] = row[UPOS].upper()
    if not FEATURES.fullmatch(row[FEATS]):
        return f"FEATS is {row[FEATS][:40]!r}, not _ or Name=Value pairs joined by |"
    return None


def read_conllu(chunks: Chunks, source: SourceFile, layout: Layout) -> Iterator[Sentence]:
    spans = MiscSpanReader(source)
    for block, lines in _numbered_blocks(chunks, source, layout, True):
        sentences = _sentences(block)
        spans.read(sentences, block.column(MISC), lines)
        for word, event in read_structure(block, source):
            if isinstance(event, Document):
                sentences[bisect_right(block.starts, word) - 1].document = event
        yield from sentences
    spans.finish()


def read_structure(block: "ConlluBlock", source: SourceFile) -> list[tuple[int, TokenEvent]]:
    """The documents and the paragraphs that its comments start, each with its first word."""
    events: list[tuple[int, TokenEvent]] = []
    document, first = None, -1
    for word, offset in block.notes:
        if (found := _STRUCTURE.match(block.data, offset)) is None:
            continue
        kind, value = found[1].decode().strip(), (found[2] or b"").decode().strip()
        if kind.lower().startswith("newdoc"):
            document, first = source.document(value), word
            events.append((word, document))
        elif kind.lower().startswith("newpar"):
            events.append((word, Opening.PARAGRAPH))
        elif document is not None and word == first:
            document.metadata[kind.removeprefix("meta::")] = value
    return events


def _sentences(block: "ConlluBlock") -> list[Sentence]:
    words, morphs, misc = map(block.column, (FORM, FEATS, MISC))
    tags, pos, lemmas, deps = (block.column(key, "") for key in (XPOS, UPOS, LEMMA, DEPREL))
    spaces, multiwords = read_spacing(block, words)
    heads, is_tree = _read_trees(block)
    paragraphs = {word for word, at in block.notes if NEW_PARAGRAPH.match(block.data, at)}
    sentences = []
    for (a, b), tree in zip(pairwise(block.starts), is_tree, strict=True):
        sentence = Sentence(
            words[a:b], tags[a:b], pos[a:b], morphs[a:b], lemmas[a:b], spaces[a:b], a in paragraphs
        )
        if tree and all(labels := deps[a:b]):
            sentence.heads, sentence.deps = heads[a:b], labels
        sentences.append(sentence)
    for word, correction in _find_typos(morphs, deps, misc).items():
        number = bisect_right(block.starts, word) - 1
        sentences[number].typos[word - block.starts[number]] = correction
    for start, end, text in multiwords:
        number = bisect_right(block.starts, start) - 1
        first = block.starts[number]
        sentences[number].multiwords.append(Multiword(start - first, end - first, text))
    return sentences


def _find_typos(morphs: list[str], deps: list[str], misc: list[str]) -> dict[int, str]:
    def where(column: list[str], values: Container[str]) -> Iterable[int]:
        return compress(range(len(column)), map(values.__contains__, column)) if values else ()

    marked = {features for features in set(morphs) if "Typo=Yes" in features}
    typos = dict.fromkeys(chain(where(morphs, marked), where(deps, {"goeswith"})), "")
    corrections = {notes: found[1] for notes in set(misc) if (found := _CORRECT_FORM.search(notes))}
    typos.update((word, corrections[misc[word]]) for word in where(misc, corrections))
    return dict(sorted(typos.items()))


def read_spacing(block: "ConlluBlock", words: list[str]) -> tuple[list[bool], list[Multiword]]:
    """Whether a space follows each word, and the multiword tokens."""
    misc = block.column(MISC)
    spaces = list(map({notes: _has_space_after(notes) for notes in set(misc)}.__getitem__, misc))
    data, multiwords = block.data, []
    for start, offset in block.notes:
        if not data.startswith(b"#", offset):
            row = data[offset : data.index(b"\n", offset)].decode().split("\t")
            first, last = map(int, row[ID].split("-"))
            end = start + last - first + 1
            # "do" + "n't" spell their token; "da" + "la" for "dalla" must stay apart.
            apart = "".join(words[start:end]) != row[FORM]
            spaces[start:end] = [apart] * (last - first) + [_has_space_after(row[MISC])]
            if end - start > 1:
                multiwords.append(Multiword(start, end, row[FORM]))
    return spaces, multiwords


def _has_space_after(misc: str) -> bool:
    return "spaceafter=no" not in misc.lower().split("|")


def _read_trees(block: "ConlluBlock") -> tuple[list[int], list[bool]]:
    """All heads, and for each sentence whether they make a tree; tagging needs none."""
    if not len(block):
        return [], []
    heads = block.numbers(HEAD)
    starts = np.array(block.starts)
    sizes = np.diff(starts)
    attached = (heads > 0) & (heads <= np.repeat(sizes, sizes))
    above = np.where(attached, heads - 1 + np.repeat(starts[:-1], sizes), np.arange(len(heads)))
    for _ in range(int(sizes.max()).bit_length()):
        above = above[above]
    rooted = np.logical_and.reduceat(heads[above] == 0, starts[:-1])
    roots = np.add.reduceat(heads == 0, starts[:-1], dtype=np.int64)
    return heads.tolist(), (rooted & (roots == 1)).tolist()
