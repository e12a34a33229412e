"""`spacy fstag explain`: a text's lattice, and what each factor charged each candidate."""

from typing import Annotated

import typer

from ..errors import FstagError
from . import options
from .app import command

MAX_CHARACTERS = 20_000


@command("explain")
def explain(
    model: options.ModelArgument,
    text: Annotated[str, typer.Argument(help="A sentence or a few.")],
    tokenized: Annotated[
        bool,
        typer.Option("--tokenized", help="The text is one sentence, with spaces between tokens."),
    ] = False,
    candidates: Annotated[
        int, typer.Option(min=0, help="The most to show for a word; 0 shows all.")
    ] = 5,
    component: options.ComponentOption = None,
    code: options.CodeOption = None,
) -> None:
    """Show each word's candidate tags, and what each factor charged them."""
    from ..formats.corpus.sentence import sentence_marks
    from ..pipeline.loading import find_tagger, load_pipeline
    from ..tagging.explanation import explain as explain_text
    from .reports.lattices import describe
    from .reports.publish import show

    if not text.strip():
        raise FstagError("the text is empty")
    if len(text) > MAX_CHARACTERS:
        raise FstagError(f"the text has {len(text):,} characters; the limit is {MAX_CHARACTERS:,}")
    if any("\ud800" <= character <= "\udfff" for character in text):
        raise FstagError("the text is not valid Unicode; set the terminal's encoding to UTF-8")
    nlp = load_pipeline(model, code)
    tagger = find_tagger(nlp, model, component)
    words = text.split() if tokenized else [token.text for token in nlp.make_doc(text)]
    marks = sentence_marks([0, len(words)]) if tokenized else None
    show(describe(tagger, explain_text(tagger, words, marks), candidates))
