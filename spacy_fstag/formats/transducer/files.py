"""Telling a transducer's format from its content, and reading it."""

import re
import shlex
import shutil
import subprocess
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ...errors import FormatError, FstagError
from ..compression import open_input
from ..text import StrPath
from . import foma, hfstol, lttoolbox
from .arc_list import ArcList
from .att import looks_like_att, read_att

MAX_FILE_SIZE = (1 << 31) - 1

_HEAD_SIZE = 1 << 16
_OPENFST_MAGIC = b"\xd6\xfd\xb2\x7e"
# Sources start with declarations and comments.
_DIX = re.compile(rb"\s*(?:<[?!][^>]*>\s*)*<dictionary[\s>]")
_XML_COMMENT = re.compile(rb"<!--.*?(?:-->|\Z)", re.DOTALL)
_LEXC = re.compile(rb"^(?:Multichar_Symbols|LEXICON[ \t]+Root)(?:\s|$)", re.MULTILINE)
_XFST = re.compile(rb"^(?:read lexc \S|(?:read )?regex .*;|define \S+ .*;)", re.MULTILINE)
_CONTROL = re.compile(rb"[\0-\x08\x0e-\x19]")
_WIDE_TEXT = re.compile(rb"\xff\xfe|\xfe\xff|\0\0\xfe\xff")


class Converter(NamedTuple):
    """A program that makes a file that we read. In `command`, {} is the source and {out} that."""

    kind: str
    package: str
    command: tuple[str, ...]
    output: str


_HFST = Converter(
    "an HFST transducer that is not optimized lookup",
    "HFST",
    ("hfst-fst2fst", "-w", "-i", "{}", "-o", "{out}"),
    "analyser.hfstol",
)
_OPENFST = Converter("an OpenFst binary", "OpenFst", ("fstprint", "{}", "{out}"), "analyser.att")
_LTTOOLBOX = Converter(
    "an Apertium dictionary", "lttoolbox", ("lt-comp", "lr", "{}", "{out}"), "analyser.bin"
)


def looks_like_hfst(path: StrPath) -> bool:
    return _read_bytes(path, len(hfstol.MAGIC)) == hfstol.MAGIC


def read_transducer(path: StrPath) -> ArcList | None:
    """None if the file is text of another kind."""
    head = _read_bytes(path, _HEAD_SIZE)
    if head.startswith(hfstol.MAGIC):
        if hfstol.is_other_type(head):
            return _convert(path, _HFST)
        return _parse(path, hfstol.parse_hfstol, "HFST transducer")
    if head.startswith(lttoolbox.MAGIC):
        return _parse(path, lttoolbox.parse_lttoolbox, "lttoolbox binary")
    if head.startswith(foma.MAGIC):
        return _parse(path, foma.parse_foma, "foma binary")
    if head.startswith(_OPENFST_MAGIC):
        return _convert(path, _OPENFST)
    text = head.removeprefix(b"\xef\xbb\xbf")
    if _is_wide_text(head):
        text = head.replace(b"\0", b"").lstrip(b"\xfe\xff")
    elif len(_CONTROL.findall(head)) > max(len(head) // 100, 2):
        return _read_unmarked(path)
    if _DIX.match(_XML_COMMENT.sub(b"", text)):
        return _convert(path, _LTTOOLBOX)
    _refuse_sources(path, text)
    return read_att(path) if looks_like_att(path) else None


def _is_wide_text(head: bytes) -> bool:
    """UTF-16 or UTF-32, whose line ends have a zero beside them."""
    has_lines = head.count(b"\n\0") + head.count(b"\0\n") >= max(head.count(b"\n") // 2, 1)
    return bool(_WIDE_TEXT.match(head)) or has_lines and b"\1" not in head[:200]


def _read_unmarked(path: StrPath) -> ArcList:
    with suppress(FormatError):
        return _parse(path, lttoolbox.parse_lttoolbox, "lttoolbox binary")
    cause = (
        "a binary file of no kind that is read. Print it as AT&T text with its own tool: "
        "hfst-fst2txt, lt-print, fstprint, SFST's fst-print, or `write att` in foma"
    )
    raise FormatError(path, None, cause)


def _refuse_sources(path: StrPath, text: bytes) -> None:
    # A lexc file is seldom the whole analyser, and a script may run anything.
    if _LEXC.search(text):
        kind, step = "a lexc source", f"read lexc {path}"
    elif _XFST.search(text):
        kind, step = "a foma or xfst script", f"source {path}"
    else:
        return
    command = shlex.join(["foma", "-e", step, "-e", "save stack analyser.foma", "-s"])
    raise FormatError(path, None, f"{kind}; compile it, and give the result: {command}")


def _read_bytes(path: StrPath, limit: int) -> bytes:
    with open_input(path) as (stream, _, _):
        data = bytearray()
        while chunk := stream.read(min(limit - len(data), 1 << 24)):
            data += chunk
        return bytes(data)


def _parse(path: StrPath, parse: Callable[[bytes], ArcList], kind: str) -> ArcList:
    data = _read_bytes(path, MAX_FILE_SIZE + 1)
    if len(data) > MAX_FILE_SIZE:
        raise FormatError(path, None, "is larger than 2 GB")
    try:
        return parse(data)
    except FstagError as error:
        raise FormatError(path, None, f"not a usable {kind}: {error}") from None


def _convert(path: StrPath, converter: Converter) -> ArcList:
    def command(source: StrPath, output: StrPath) -> list[str]:
        return [part.format(source, out=output) for part in converter.command]

    program, shown = converter.command[0], shlex.join(command(path, converter.output))
    if shutil.which(program) is None:
        cause = f"{converter.kind}. Install {converter.package}, or convert it elsewhere: {shown}"
        raise FormatError(path, None, cause)
    with tempfile.TemporaryDirectory() as folder:
        source, output = Path(folder, "source"), Path(folder, converter.output)
        source.write_bytes(_read_bytes(path, MAX_FILE_SIZE))  # without its compression
        try:
            run = subprocess.run(
                command(source, output), stdin=subprocess.DEVNULL, capture_output=True
            )
        except OSError as error:
            raise FormatError(path, None, f"{program} cannot be run ({error.strerror})") from None
        if run.returncode or not output.exists():
            said = run.stderr.decode("utf-8", "replace").replace(str(source), str(path))
            cause = f"{converter.kind}, and `{shown}` failed: {' '.join(said.split()):.500}"
            raise FormatError(path, None, cause)
        try:
            return read_transducer(output) or read_att(output)
        except FormatError as error:
            raise FormatError(path, None, f"what {program} made of it: {error.cause}") from None
