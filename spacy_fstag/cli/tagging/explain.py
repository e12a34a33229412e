"""`spacy fstag explain`: a text's lattice, and what each factor charged each candidate."""

from typing import Annotated, Any

import typer

from ...errors import FstagError
from .. import options
from ..app import command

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
    from ...core.rows import starts_of
    from ...pipeline.corpus import doc_to_sentences
    from ...pipeline.loading import find_tagger, load_pipeline
    from ...reports.lattices import describe
    from ...reports.publish import show
    from ...tagging.explanation import explain as explain_text
    from ...text.sentence import sentence_marks

    if not text.strip():
        raise FstagError("the text is empty")
    if len(text) > MAX_CHARACTERS:
        raise FstagError(f"the text has {len(text):,} characters; the limit is {MAX_CHARACTERS:,}")
    if any("\ud800" <= character <= "\udfff" for character in text):
        raise FstagError("the text is not valid Unicode; set the terminal's encoding to UTF-8")
    nlp = load_pipeline(model, code)
    tagger = find_tagger(nlp, model, component)
    marks: Any
    if tokenized:
        words, marks = text.split(), sentence_marks([0, len(text.split())])
    else:
        doc = nlp.make_doc(text)
        sentences = [sentence.words for sentence in doc_to_sentences(doc)]
        words = [word for sentence in sentences for word in sentence]
        starts = starts_of(list(map(len, sentences)))
        marks = sentence_marks(starts) if doc.has_annotation("SENT_START") else None
    show(describe(tagger, explain_text(tagger, words, marks), candidates))
