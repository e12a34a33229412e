"""JSONL to tag: finding the text of each object, and adding keys without touching its own."""

import json
import math
import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

from .corpus.input_block import InputBlock, JsonObject, Record
from .corpus.source import SourceFile
from .sniffer import MAX_TITLE_LINES
from .text import lines_of

# Before each key that is added to an object which has one of that name.
PREFIX = "fstag_"

# If so many objects at the start lack the key of the text, it is the wrong key.
_SAMPLE_OBJECTS = 200
_FLAGS = ("spaces", "sent_starts")
_ANNOTATIONS = {"tags", "pos", "morphs", "lemmas", "corrections", "confidence", "multiword_tokens"}
_ADDED_KEYS = {PREFIX + key for key in ("text", "words", "starts", "ends", *_FLAGS, *_ANNOTATIONS)}
_UNWRITABLE = re.compile("[\0\ud800-\udfff]")
_PUNCTUATION = re.compile(r"\s*[{:,}]\s*")

dump = json.JSONEncoder(ensure_ascii=False, check_circular=False).encode


def read_jsonl(source: SourceFile, notes_own_keys: bool = True) -> Iterator[InputBlock]:
    keys = ("text", "words", "tokens") if source.text_column is None else (source.text_column,)
    objects: dict[int, JsonObject] = {}  # by line; they wait until one has shown the key
    has_key = False
    for chunk in source.chunks():
        lines = [item for item in lines_of([chunk]) if item[1].strip()]
        if chunk[0] == 1:
            for _ in range(_count_titles([line for _, line in lines[: MAX_TITLE_LINES + 1]])):
                source.skip(*lines.pop(0))
        objects.update((number, _parse(line, source, number)) for number, line in lines)
        sample = islice(objects.values(), _SAMPLE_OBJECTS)
        has_key = has_key or any(key in each.values for each in sample for key in keys)
        if has_key and objects:
            records = [
                _record(each, source, number, notes_own_keys) for number, each in objects.items()
            ]
            yield InputBlock(records=records, objects=list(objects.values()))
            objects = {}
        elif len(objects) >= _SAMPLE_OBJECTS:
            break
    if objects:
        raise source.error(min(objects), _describe_missing_key(source))


def _describe_missing_key(source: SourceFile) -> str:
    if source.text_column is not None:
        return f"expected an object with a string under {source.text_column!r:.40}"
    return 'expected an object with "text" or "words"; --text-column names another key'


def _count_titles(lines: list[str]) -> int:
    """The lines above the first object, if they are no remains of one."""
    for index, line in enumerate(lines):
        if re.search(r'[{}"\[\]]', line):
            return index if line.lstrip().startswith("{") else 0
    return 0


def _parse(line: str, source: SourceFile, number: int) -> JsonObject:
    try:
        values = json.loads(line)
    except (ValueError, RecursionError) as error:
        cause = f"JSONL has one whole JSON object on each line ({error})"
        raise source.error(number, cause) from None
    if isinstance(values, dict):
        return JsonObject(line.strip(), values)
    if source.text_column is None and isinstance(values, str | None):
        return JsonObject(f'{{"text": {line.strip()}}}', {"text": values})
    raise source.error(number, _describe_missing_key(source))


def _record(given: JsonObject, source: SourceFile, number: int, notes_own_keys: bool) -> Record:
    """What tagging needs of an object: its text or its words, and its ID."""
    values, key = given.values, source.text_column or "text"
    text = _as_text(given, key)
    record = {} if source.text_column else _given_words(values, text, source, number)
    if text is None and not record:
        if isinstance(values.get(key), list | dict | bool):
            raise source.error(number, f"{dump(key)} must be a string")
        source.remark(number, f"there is no text under {dump(key)}, so the record has no words")
    record = record or {"text": text or ""}
    if _UNWRITABLE.search(record.get("text") or "".join(record.get("words", ()))):
        raise source.error(number, "the text holds a NUL or half a surrogate pair")
    if isinstance(values.get("id"), list | dict | bool):
        record["id"] = dump(values["id"])
    elif (name := _as_text(given, "id")) is not None:
        record["id"] = name
    if notes_own_keys and not _ANNOTATIONS.isdisjoint(values):
        cause = (
            f'its own keys stay; in JSONL, a prediction that differs is named as in "{PREFIX}tags"'
        )
        source.remark(number, cause, limit=1)
    return record


def _as_text(given: JsonObject, key: str) -> str | None:
    """A string, or a number as it was written. pandas writes a missing value as NaN."""
    value = given.values.get(key)
    if type(value) is float and not math.isnan(value):
        return {name: written for name, _, written in _members(given.line)}[key]
    return str(value) if type(value) in (str, int) else None


def _given_words(values: Record, text: str | None, source: SourceFile, number: int) -> Record:
    """The object's words with their flags, unless it has none or they do not spell its text."""
    keys = [key for key in ("words", "tokens") if _is_list(values.get(key), str)]
    if text is not None and keys:
        spelt = "".join(text.split())
        fitting = [key for key in keys if "".join("".join(values[key]).split()) == spelt]
        # An empty text says nothing against the words.
        if spelt and not fitting:
            source.remark(number, f'"{keys[0]}" do not spell "text", so the text is tagged')
        keys = fitting if spelt else keys
    if not keys and (text is not None or values.get("words") is None):
        return {}
    if not keys or not all(words := values[keys[0]]):
        raise source.error(number, '"words" must be a list of strings, none of them empty')
    record = {"words": words}
    for key in _FLAGS:
        if (flags := values.get(key)) is not None:
            if not _is_list(flags, bool) or len(flags) != len(words):
                cause = f'"{key}" must hold true or false for each of the {len(words)} words'
                raise source.error(number, cause)
            record[key] = flags
    return record


def _is_list(value: Any, kind: type) -> bool:
    return isinstance(value, list) and set(map(type, value)) <= {kind}


def with_keys(given: JsonObject, found: Record) -> str:
    """The object as it was written, and what was found under keys that it does not use itself.

    Only keys with the prefix are ever replaced, since they are those of an earlier run.
    """
    line, own = given
    earlier = {key: own[x] for key in found for x in (key, PREFIX + key) if x in own}
    if "words" in earlier and all(found[key] == value for key, value in earlier.items()):
        # Output that is tagged again does not get the same lists twice.
        added = {key: value for key, value in found.items() if key not in earlier}
    else:
        added = {
            (PREFIX + key if key in own else key): value
            for key, value in found.items()
            if key in _ANNOTATIONS or own.get(key) != value
        }
        if not _ADDED_KEYS.isdisjoint(own):
            kept = (f"{x}: {value}" for key, x, value in _members(line) if key not in _ADDED_KEYS)
            line = f"{{{', '.join(kept)}}}"
    start = line[:-1].rstrip()
    return start + (", " if added and start != "{" else "") + dump(added)[1:]


def _members(line: str) -> Iterator[tuple[str, str, str]]:
    """Of a valid object: each key, that key as it is written, and its value as it is written."""
    read = json.JSONDecoder().raw_decode

    def skip_punctuation(place: int) -> int:
        return _PUNCTUATION.match(line, place).end()  # type: ignore[union-attr]

    place = skip_punctuation(0)
    while line.startswith('"', place):
        key, key_end = read(line, place)
        start = skip_punctuation(key_end)
        end = read(line, start)[1]
        yield key, line[place:key_end], line[start:end]
        place = skip_punctuation(end)
