"""Reading CoNLL-U (https://universaldependencies.org/format.html)."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from ..errors import FormatError
from .layout import CONLLU_COLUMNS, MAX_TITLE_LINES, TOKEN_ID, Layout, Lines
from .sentence import Sentence

ID, FORM, LEMMA, UPOS, XPOS, FEATS, HEAD, DEPREL, DEPS, MISC = range(CONLLU_COLUMNS)

# With CONJ of UD 1, and the two that spaCy adds.
UPOS_TAGS = frozenset(
    {"ADJ", "ADP", "ADV", "AUX", "CCONJ", "DET", "INTJ", "NOUN", "NUM", "PART", "PRON", "PROPN"}
    | {"PUNCT", "SCONJ", "SYM", "VERB", "X", "CONJ", "SPACE", "EOL", "_"}
)
_FEATURES = re.compile(r"_|[^=|]+=[^=|]+(?:\|[^=|]+=[^=|]+)*")
_MAX_REMEMBERED_FEATURES = 100_000
_NEW_PARAGRAPH = re.compile(r"#\s*new(?:par|doc)\b", re.IGNORECASE)

Row = list[str]


@dataclass(slots=True)
class Block:
    """One sentence. `rows` are its words; `others` are its multiword ranges and empty nodes,
    each with the number of words that come before it."""

    comments: list[str] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    others: list[tuple[int, Row]] = field(default_factory=list)
    line_numbers: list[int] = field(default_factory=list)


def read_blocks(lines: Lines, name: str, layout: Layout) -> Iterator[Block]:
    """Sentences are told by their IDs, so that lost or extra blank lines change nothing.

    Comments after the last sentence come as a block without rows.
    """
    block = Block()
    comments: list[str] = []
    count = 0
    titles_left = MAX_TITLE_LINES
    for number, line in lines:
        if not line:
            continue
        row = line.split("\t")
        if len(row) != CONLLU_COLUMNS or " " in line or "" in row or layout.quoted:
            if line.lstrip().startswith("#"):
                comments.append(line.lstrip())
                continue
            row = layout.split(line)
            if not row:
                continue
            if row[0].startswith("#"):
                comments.append(layout.separator.join(row))
                continue
        if count and row[0] == str(count + 1) and len(row) == CONLLU_COLUMNS and "" not in row:
            block.rows.append(row)
            block.line_numbers.append(number)
            count += 1
            continue
        if line[0] == "#":
            comments.append(line)
            continue
        if titles_left and _is_title(row):
            titles_left -= 1
            continue
        titles_left = 0
        _check_row(row, name, number)
        first, mark, last = row[ID].replace(".", "-").partition("-")
        position = int(first) + ("." in row[ID])
        if position == 1 and count:
            _check_ranges(block, name)
            yield block
            block, count = Block(), 0
        if position != count + 1 or ("-" in row[ID] and int(last) < position):
            cause = f"the ID is {row[ID]} where word {count + 1} is due; is a line missing?"
            raise FormatError(name, number, cause)
        if not count:
            block.comments += comments
            comments = []
        if mark:
            block.others.append((count, row))
        else:
            block.rows.append(row)
            block.line_numbers.append(number)
            count += 1
    if block.others and not count:
        raise FormatError(name, number, "the last sentence has no words; is the file cut off?")
    if count:
        _check_ranges(block, name)
        yield block
    if comments:
        yield Block(comments)


def _is_title(row: Row) -> bool:
    if len(row) == CONLLU_COLUMNS:
        return row[ID].upper() == "ID"
    return len(row) < 3 or not TOKEN_ID.fullmatch(row[ID])


def _check_row(row: Row, name: str, number: int) -> None:
    if len(row) != CONLLU_COLUMNS:
        cause = f"CoNLL-U has 10 columns separated by tabs, and this line has {len(row)}"
    elif not TOKEN_ID.fullmatch(row[ID]):
        cause = f"{row[ID][:40]!r} is not an ID such as 1, 1-2 or 1.1"
    elif "" in row:
        cause = f"column {row.index('') + 1} is empty; CoNLL-U writes _ for no value"
    else:
        return
    raise FormatError(name, number, cause)


def _check_ranges(block: Block, name: str) -> None:
    for _, row in block.others:
        if "-" in row[ID] and int(row[ID].partition("-")[2]) > len(block.rows):
            cause = f"the sentence ends before its range {row[ID]} does; is a line missing?"
            raise FormatError(name, block.line_numbers[-1], cause)


def read_conllu(lines: Lines, name: str, layout: Layout) -> Iterator[Sentence]:
    valid_features: set[str] = set()
    for block in read_blocks(lines, name, layout):
        if block.rows:
            _check_annotations(block, name, valid_features)
            yield block_to_sentence(block)


def _check_annotations(block: Block, name: str, valid_features: set[str]) -> None:
    for index, row in enumerate(block.rows):
        if row[UPOS] not in UPOS_TAGS:
            if row[UPOS].upper() not in UPOS_TAGS:
                cause = f"{row[UPOS][:40]!r} is not a UPOS tag; other tags belong in column 5"
                raise FormatError(name, block.line_numbers[index], cause)
            row[UPOS] = row[UPOS].upper()
        if row[FEATS] not in valid_features:
            if not _FEATURES.fullmatch(row[FEATS]):
                cause = f"FEATS is {row[FEATS][:40]!r}, not _ or Name=Value pairs joined by |"
                raise FormatError(name, block.line_numbers[index], cause)
            if len(valid_features) < _MAX_REMEMBERED_FEATURES:
                valid_features.add(row[FEATS])


def block_to_sentence(block: Block) -> Sentence:
    _, words, lemmas, pos, tags, morphs, heads, deps, _, misc = zip(*block.rows, strict=True)
    sentence = Sentence(
        list(words),
        _without_blanks(tags),
        _without_blanks(pos),
        list(morphs),
        _without_blanks(lemmas),
        [notes == "_" or _has_space_after(notes) for notes in misc],
        any(map(_NEW_PARAGRAPH.match, block.comments)),
    )
    for start, row in block.others:
        if "-" in row[ID]:
            end = int(row[ID].partition("-")[2])
            # "do" + "n't" spell their token; "da" + "la" for "dalla" must stay apart.
            apart = "".join(words[start:end]) != row[FORM]
            spaces = [apart] * (end - start - 1) + [_has_space_after(row[MISC])]
            sentence.spaces[start:end] = spaces
    if "CorrectForm=" in "".join(misc):
        for index, notes in enumerate(misc):
            for note in notes.split("|"):
                if note.startswith("CorrectForm="):
                    sentence.corrections[index] = note.partition("=")[2]
    if heads.count("0") == 1 and "_" not in deps and (tree := _parse_tree(heads)):
        sentence.heads, sentence.deps = tree, list(deps)
    return sentence


def _without_blanks(column: tuple[str, ...]) -> list[str]:
    return ["" if value == "_" else value for value in column] if "_" in column else list(column)


def _has_space_after(misc: str) -> bool:
    return "spaceafter=no" not in misc.lower().split("|")


def _parse_tree(column: tuple[str, ...]) -> list[int]:
    """The heads if each word leads to the root, else nothing: tagging needs no tree."""
    try:
        heads = list(map(int, column))
    except ValueError:
        return []
    if min(heads) < 0 or max(heads) > len(heads) or heads.count(0) != 1:
        return []
    ancestors = [0, *heads]
    for _ in range(len(heads).bit_length()):
        ancestors = [ancestors[node] for node in ancestors]
        if not any(ancestors):
            return heads
    return []
