"""A disambiguated Apertium or CG stream as a training corpus."""

import re
from collections.abc import Iterator

from ...text.sentence import Sentence
from ..corpus.source import FULL_STOPS, SourceFile
from ..text import lines_of
from .apertium import APERTIUM_STREAM
from .cohort import Cohort, LemmaAndTags, StreamFormat
from .streams import format_of
from .vislcg import CG_STREAM

_WORDLESS_UNIT = re.compile(r"\^[^$^/<\t]+(<[^<>$/\t]+>)+\$")
# Syntax, weights and traces say nothing of the word itself.
_ASIDE = re.compile(r"@.+|#\d+(->|→)\d+|<W:[^<>]*>|(ID|R|[A-Z]{3,}(\(.*\))?):[^=]+|\".*\".*")
_SENTENCE_END = re.compile(r"</s>|</p>|<STREAMCMD:FLUSH>")
_MAX_SENTENCE = 500
_MAX_AMBIGUOUS = 0.25  # of the known words; an analyser alone leaves more


def looks_like_stream(source: SourceFile) -> bool:
    """Whether the first lines of a file are a stream's, rather than a table's that quotes one."""
    lines = [line for _, line in source.sample]
    cohorts = sum(bool(format_of(line, line) or _WORDLESS_UNIT.search(line)) for line in lines)
    return cohorts > sum(
        "\t" in line.strip() and not line.startswith(('"<', ";")) for line in lines
    )


def own_tags(tags: list[str]) -> list[str]:
    return [tag for tag in tags if not _ASIDE.fullmatch(tag)]


def label_of(parts: list[LemmaAndTags]) -> str:
    """A reading's tags as one: `vblex.inf+prn.enc`."""
    labels = (".".join(own_tags(tags)) for _, tags in parts)
    return "+".join(label for label in labels if label not in ("", "?"))  # ? is HFST's unknown


def read_stream_corpus(source: SourceFile) -> Iterator[Sentence]:
    """A word that is unknown, or still has readings with different tags, has no annotation."""
    is_cg = any(format_of(line, "") for _, line in source.sample)
    stream_format = CG_STREAM if is_cg else APERTIUM_STREAM
    lines = ((number, line + "\n") for number, line in lines_of(source.chunks()))
    cohorts = (item for item in stream_format.read(lines, source.name) if isinstance(item, Cohort))
    sentence = Sentence.from_words([])
    known = ambiguous = first_ambiguous = 0
    for cohort in cohorts:
        if not cohort.word.strip():
            continue
        if not is_cg and cohort.static_tags and not cohort.readings:
            cause = f"^{cohort.head[:60]}$ has no word form; run apertium-tagger with -p"
            raise source.error(cohort.line, cause)
        labels = _append(sentence, cohort, stream_format)
        known, ambiguous = known + bool(labels), ambiguous + (len(labels) > 1)
        if len(labels) > 1:
            first_ambiguous = first_ambiguous or cohort.line
        if _ends_sentence(cohort, is_cg) or len(sentence.words) == _MAX_SENTENCE:
            yield sentence
            sentence = Sentence.from_words([])
    if ambiguous > _MAX_AMBIGUOUS * known:
        cause = f"{ambiguous:,} of {known:,} words have several readings; disambiguate the stream"
        raise source.error(first_ambiguous, cause)
    if ambiguous:
        where = f"the first on line {first_ambiguous}"
        source.note(f"{ambiguous:,} words have several readings, {where}, and are left untagged")
    if sentence.words:
        yield sentence


def _append(sentence: Sentence, cohort: Cohort, stream_format: StreamFormat) -> set[str]:
    """Add a word, and return its labels."""
    readings = [stream_format.subreadings(reading, True) for reading in cohort.readings]
    labels = set(map(label_of, readings)) - {""}
    lemmas = {parts[0][0] for parts in readings}
    is_certain = len(labels) == 1
    sentence.words.append(" ".join(cohort.word.split()))
    sentence.tags.append(min(labels) if is_certain else "")
    sentence.lemmas.append(min(lemmas) if is_certain and len(lemmas) == 1 else "")
    sentence.pos.append("")
    sentence.morphs.append("")
    sentence.spaces.append(stream_format is CG_STREAM or bool(cohort.after))
    return labels


def _ends_sentence(cohort: Cohort, is_cg: bool) -> bool:
    if not cohort.word.strip("".join(FULL_STOPS)) or _SENTENCE_END.search(cohort.after):
        return True
    # Some CG streams have a blank line after each cohort.
    return not is_cg and "\n\n" in cohort.after
