"""`spacy fstag adapt`: a pipeline from another one and corrected sentences."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from ..errors import FormatError, FstagError
from . import options
from .app import command


@command("adapt")
def adapt(
    model: options.ModelArgument,
    corpus: options.CorpusArgument,
    output: Annotated[Path, typer.Option("--output", "-o", help="A new folder.")],
    component: options.ComponentOption = None,
    code: options.CodeOption = None,
    encoding: options.EncodingOption = None,
    force: Annotated[
        bool, typer.Option("--force", "-F", help="Even if many right tags change.")
    ] = False,
) -> None:
    """Teach a pipeline the words, lemmas and labels of corrected sentences."""
    from spacy.util import minibatch

    from ..formats.atomic import refuse_existing, write_folder_atomically
    from ..pipeline.configs import note_requirements
    from ..pipeline.corpus import DocMaker, read_sentences
    from ..pipeline.loading import find_component, load_pipeline
    from ..pipeline.tagger.component import FstTagger

    refuse_existing(output)
    nlp = load_pipeline(model, code)
    tagger = find_component(nlp, FstTagger, model, component)
    sentences = list(read_sentences(corpus, None, encoding))
    labels, words = len(tagger.labels), len(tagger.tagger.model.lexicon.words)
    try:
        tagger.adapt(map(DocMaker(nlp.vocab), minibatch(sentences, 100)), force=force)
    except FstagError as error:
        raise FormatError(corpus, None, str(error)) from None
    note_requirements(nlp)
    nlp.meta["adapted_sentences"] = nlp.meta.get("adapted_sentences", 0) + len(sentences)
    with write_folder_atomically(output) as folder:
        nlp.to_disk(folder)
        if nlp.path is not None and (licences := nlp.path / "LICENSES_SOURCES").is_file():
            (folder / licences.name).write_bytes(licences.read_bytes())
    new_words, new_labels = len(tagger.tagger.model.lexicon.words) - words, tagger.labels[labels:]
    # A slip in a correction shows up as a new label.
    listed = "".join(f"\n  {label!r}" for label in new_labels[:20])
    learned = f"{len(sentences):,} sentences, {new_words:,} new words, {len(new_labels)} new labels"
    print(f"{output}: {learned}{listed}", file=sys.stderr)
