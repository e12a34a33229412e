"""Who a student's teacher was, and under which licence, for the student's meta."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from spacy.language import Language

from ...formats.corpus.source import SourceFile
from ..catalogue import is_non_commercial

# The comments with which UDPipe starts its output.
_UDPIPE = re.compile(r"# *udpipe_model(_licen[cs]e)? *= *(.*\S)")


class Credit(NamedTuple):
    name: str
    version: str = ""
    licence: str = ""
    author: str = ""
    sources: tuple[Any, ...] = ()  # its own, as spaCy's metas list them

    @classmethod
    def of_pipeline(cls, nlp: Language) -> "Credit":
        facts = (str(nlp.meta.get(key) or "") for key in ("name", "version", "license", "author"))
        name, version, licence, author = facts
        return cls(
            f"{nlp.lang}_{name}", version, licence, author, (*(nlp.meta.get("sources") or ()),)
        )

    @classmethod
    def of_corpus(cls, path: Path, first: SourceFile | None) -> "Credit":
        comments = (_UDPIPE.match(line) for _, line in (first.head if first else ()))
        found = {bool(each[1]): each[2] for each in comments if each}
        return cls(found.get(False, path.resolve().name or "-"), licence=found.get(True, ""))

    @property
    def plain_name(self) -> str:
        """One that suits a folder and a package."""
        return "_".join(re.findall("[a-z0-9]+", self.name.lower()))[:60] or "teacher"

    def announce(self, say: Callable[[str], None]) -> None:
        name = f"{self.name} {self.version}".strip()
        say(f"The teacher is {name!s:.200} (licence: {self.licence or 'not stated'!s:.200})")
        if is_non_commercial(self.licence):
            say("The teacher's licence is NON-COMMERCIAL, and may bind the student too")

    def describe(self, student: Language) -> None:
        source = {"name": self.name, "license": self.licence, "author": self.author}
        student.meta.update(
            name=f"{self.plain_name}_student".removeprefix(f"{student.lang}_"),
            description=f"Distilled from {self.name} {self.version}".strip() + ".",
            license=self.licence,
            sources=[source, *self.sources],
            teacher=source | {"version": self.version} | student.meta["teacher"],
        )
