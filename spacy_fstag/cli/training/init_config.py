"""`spacy fstag init-config`: write one of the bundled configs."""

import re
import sys
from pathlib import Path
from typing import Annotated

import typer

from ...errors import FstagError
from ...formats.atomic import write_atomically
from ...pipeline.configs import bundled_config, bundled_configs
from ..app import command


@command("init-config")
def init_config(
    name: Annotated[str, typer.Argument(help="Which config; --list shows them.")] = "tagger",
    output: Annotated[
        str | None,
        typer.Option("--output", "-o", help="Where to write; - prints it. [default: NAME.cfg]"),
    ] = None,
    lang: Annotated[
        str | None, typer.Option("--lang", "-l", help="The language of spaCy's tokenizer.")
    ] = None,
    force: Annotated[bool, typer.Option("--force", "-F", help="Replace an existing file.")] = False,
    show_list: Annotated[bool, typer.Option("--list", help="Describe the configs.")] = False,
) -> None:
    """Write a config for `spacy train`."""
    configs = bundled_configs()
    if show_list:
        for stem, path in configs.items():
            print(f"{stem:<20}{path.read_text('utf-8').splitlines()[0].lstrip('# ')}")
        return
    if (bundled := bundled_config(name)) is None:
        raise FstagError(f"there is no config {name!r}; choose from {', '.join(configs)}")
    text = bundled.read_text("utf-8")
    if lang is not None:
        text = re.sub(r'(?m)^lang = ".*"$', f'lang = "{_language_code(lang)}"', text)
    if output == "-":
        sys.stdout.write(text)
        return
    target = Path(output or bundled.name)
    if target.exists() and not force:
        raise FstagError(f"{target} exists; pass --force to replace it")
    with write_atomically(target) as stream:
        stream.write(text.encode())
    print(f"Wrote {target}. Train with `python -m spacy train`, --paths.train and --paths.dev.")


def _language_code(lang: str) -> str:
    from ...building.catalogue import look_up
    from ...building.languages import spacy_language

    if code := spacy_language(lang):
        return code
    if look_up(lang) is None:
        raise FstagError(f"spaCy has no language {lang!r}; xx serves any language")
    print(f"note: spaCy has no class for {lang!r}, so the config has xx", file=sys.stderr)
    return "xx"
