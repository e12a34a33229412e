"""`spacy fstag build` and `adapt`: a pipeline from a treebank, and one from corrections."""

import sys
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from ...building.catalogue import RELEASE, default_treebanks, listed_treebanks
from ...errors import FormatError, FstagError
from .. import options
from ..app import command

_SPLITS = {
    "test": "the test set",
    "dev": "the dev set. It also chose the checkpoint, so they may be a little high",
    "held-out": "a part that was held out from training. It also served as the dev set",
    "cross-validation": "the training set, by cross-validation, since there is too little else "
    "to score.\nOn other documents of the same kind, expect scores within the intervals.\n"
    "The saved pipeline has learned from the whole training set",
}


@command("build")
def build(
    source: Annotated[
        str | None,
        typer.Argument(help="A language (cy, Welsh), a treebank (cy_ccg), a folder or a file."),
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="A new folder. [default: as the treebank]")
    ] = None,
    lang: Annotated[
        str | None, typer.Option("--lang", "-l", help="The language of your own corpus.")
    ] = None,
    lexicon: Annotated[
        str | None, typer.Option(help="An analyser: a file or a registered function.")
    ] = None,
    rules: Annotated[Path | None, typer.Option(help="A Constraint Grammar.")] = None,
    text: Annotated[Path | None, typer.Option(help="Untagged text to cluster words by.")] = None,
    noun_chunks: Annotated[
        bool, typer.Option(help="Learn noun chunks, if the treebank has trees.")
    ] = True,
    entities: Annotated[
        Path | None, typer.Option(help="A corpus to learn named entities from.")
    ] = None,
    names: Annotated[
        Path | None, typer.Option(help="A list of names, as evidence for entities.")
    ] = None,
    speller: Annotated[bool, typer.Option("--speller", help="Make a speller instead.")] = False,
    dictionary: Annotated[
        Path | None, typer.Option(help="Make a speller with this Hunspell .dic or word list.")
    ] = None,
    encoding: options.EncodingOption = None,
    wheel: Annotated[bool, typer.Option("--wheel", help="Also package it as a wheel.")] = False,
    release: Annotated[
        str | None, typer.Option(help=f"The release of UD to fetch. [default: {RELEASE}]")
    ] = None,
    mirror: Annotated[str | None, typer.Option(help="Fetch from here, not from GitHub.")] = None,
    cache: Annotated[Path | None, typer.Option(help="Where fetched treebanks are kept.")] = None,
    show_list: Annotated[bool, typer.Option("--list", help="Show the treebanks.")] = False,
) -> None:
    """Train a pipeline from raw text to lemmas, or a speller, on a treebank."""
    from ...building.build import build_pipeline
    from ...reports.publish import show

    if show_list:
        return show(_list_treebanks())
    if source is None:
        raise FstagError("name a language, a treebank or a file; --list shows the treebanks")
    nlp = build_pipeline(
        source,
        output,
        lang=lang,
        lexicon=lexicon,
        rules=rules,
        text=text,
        noun_chunks=noun_chunks,
        entities=entities,
        names=names,
        speller=speller,
        dictionary=dictionary,
        encoding=encoding,
        wheel=wheel,
        release=release,
        mirror=mirror,
        cache=cache,
        progress=partial(print, file=sys.stderr, flush=True),
    )
    show("\n" + _scores(nlp.meta["treebank"], nlp.has_pipe("fst_speller")))


def _scores(treebank: dict[str, Any], is_speller: bool) -> str:
    from ...reports.sections import raw_scores
    from ...reports.spelling import speller_scores
    from ...reports.tables import to_text

    if not (scores := treebank["scores"]):
        return "The corpus is too small to give any scores.\n"
    part = _SPLITS[treebank["scored_on"]]
    if is_speller:
        table = "With one token in fifty misspelt at random:\n" + speller_scores(scores)
        # A speller has no checkpoints.
        return f"{table}The scores are on {part.partition('.')[0]}.\n"
    counts, intervals = treebank["score_counts"], treebank.get("score_intervals", {})
    table = to_text(raw_scores({"raw": scores, "counts": counts, "intervals": intervals}))
    table += f"The scores rest on {treebank['scored_words']:,} words, and are on {part}.\n"
    if entities := treebank.get("scored_entities_on"):
        table += f"That of entities is on the {entities} set of their own corpus.\n"
    return table


def _list_treebanks() -> str:
    from ...reports.tables import Table, count, to_text

    defaults = set(default_treebanks().values())
    rows = [
        [
            *(each.language, f"{each.code} *" if each in defaults else each.code, each.repository),
            *(count(each.words), each.licence, each.text, ", ".join(each.lacks)),
        ]
        for each in sorted(listed_treebanks(), key=lambda each: each.language)
    ]
    header = ["language", "code", "repository", "training words", "licence", "text", "lacks"]
    note = "* is what the language's name or code stands for. ? is not known.\n"
    note += "Special text is of one kind, such as charters or scripture.\n"
    note += "An NC licence is non-commercial, and an ND licence allows no derivatives."
    return to_text(Table("treebanks", f"Universal Dependencies {RELEASE}", header, rows, note))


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

    from ...formats.atomic import refuse_existing, write_folder_atomically
    from ...pipeline.configs import note_requirements
    from ...pipeline.corpus import DocMaker, read_sentences
    from ...pipeline.loading import find_component, load_pipeline
    from ...pipeline.tagger.component import FstTagger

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
