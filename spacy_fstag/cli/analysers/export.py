"""`spacy fstag export`: the counted models and a sentence's lattice, for OpenFst and HFST."""

from pathlib import Path
from typing import Annotated

import typer

from ...errors import FormatError, FstagError
from .. import options
from ..app import command


@command("export")
def export(
    model: options.ModelArgument,
    folder: Annotated[Path, typer.Argument(help="Where to write NAME.att and symbols.txt.")],
    sentence: Annotated[
        str | None,
        typer.Option(help="Also write this sentence's lattice, and print its best path."),
    ] = None,
    component: options.ComponentOption = None,
    code: options.CodeOption = None,
) -> None:
    """Write a tagger as weighted transducers in AT&T text, with their symbol table."""
    from ...formats.transducer.att import write_att, write_symbols
    from ...pipeline.loading import find_tagger, load_pipeline
    from ...reports.tables import printable
    from ...search.costs import UNIT
    from ...search.lattice import MAX_SENTENCE_LENGTH
    from ...search.paths import search
    from ...tagging.export import Exporter
    from ...text.sentence import sentence_marks

    if folder.exists() and not folder.is_dir():
        raise FormatError(folder, None, "is a file; name a folder")
    nlp = load_pipeline(model, code)
    tagger = find_tagger(nlp, model, component)
    exporter = Exporter(tagger)
    files = exporter.counted()
    notes = [] if tagger.is_plain else ["The model's rules and added factors are not exported."]
    if sentence is not None:
        text = sentence.encode("utf-8", "replace").decode()
        words = [token.text for token in nlp.make_doc(text) if not token.is_space]
        if not 0 < len(words) <= MAX_SENTENCE_LENGTH:
            raise FstagError(f"--sentence must have 1 to {MAX_SENTENCE_LENGTH:,} tokens")
        lattice = tagger.lattice(words, sentence_marks([0, len(words)]))
        files = {"lattice": exporter.lattice(words, lattice), **files}
        if tagger.model.network is not None:
            files["learned"] = exporter.learned(lattice)
        paths = search(tagger.tables, lattice)
        tags = (printable(tagger.tagset.labels[tag]) for tag in lattice.tags[paths.best])
        notes += [f"Best path: {' '.join(tags)}", f"Cost: {paths.costs[0] / UNIT:.4f}"]
    write_symbols(folder / "symbols.txt", files.values())
    for name, arcs in files.items():
        write_att(folder / f"{name}.att", arcs)
    print(f"Compose in this order: {' '.join(f'{name}.att' for name in files)}", *notes, sep="\n")
