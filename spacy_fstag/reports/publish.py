"""Where a report goes: the terminal, a JSON file, an HTML file."""

import json
import os
import sys
from collections.abc import Iterable
from pathlib import Path

from ..errors import FormatError, FstagError
from ..formats.atomic import write_atomically
from .measures import Report
from .page import to_html
from .sections import sources, tables
from .tables import printable, to_text

STDOUT = Path("-")


def check_outputs(json_path: Path | None, html_path: Path | None, inputs: Iterable[object]) -> None:
    """Refuse, before the work is done, to write over an input or to one place twice."""
    outputs = [path for path in (json_path, html_path) if path]
    if len({os.path.realpath(path) for path in outputs}) < len(outputs):
        raise FstagError("--json and --html name the same file")
    taken = {os.path.realpath(str(path)) for path in inputs if path}
    for path in (path for path in outputs if path != STDOUT):
        if os.path.realpath(path) in taken:
            raise FormatError(path, None, "is also an input; name another file for the report")
        if path.is_dir():
            raise FormatError(path, None, "is a folder; name a file")


def publish(report: Report, json_path: Path | None, html_path: Path | None) -> None:
    """The tables are printed unless standard output is taken by one of the other forms."""
    shown = _to_text
    for path, render in (json_path, _to_json), (html_path, to_html):
        if path == STDOUT:
            shown = render
        elif path:
            with write_atomically(path) as stream:
                stream.write(render(report).encode("utf-8", "backslashreplace"))
    if shown is _to_text:
        show(shown(report))
    else:
        sys.stdout.buffer.write(shown(report).encode("utf-8", "backslashreplace"))


def show(text: str) -> None:
    """Print on a terminal that may lack some of the characters."""
    encoding = sys.stdout.encoding or "utf-8"
    sys.stdout.write(text.encode(encoding, "backslashreplace").decode(encoding))


def _to_json(report: Report) -> str:
    return json.dumps(report, ensure_ascii=False, indent=2) + "\n"


def _to_text(report: Report) -> str:
    named = "".join(f"{name}: {printable(value)}\n" for name, value in sources(report))
    return "\n".join([named, *map(to_text, tables(report))])
