"""`spacy fstag weight`: an analyser and a corpus in, a weighted transducer out."""

from pathlib import Path
from typing import Annotated

import typer

from ...errors import FormatError, FstagError
from ..app import command


@command("weight")
def weight(
    analyser: Annotated[Path, typer.Argument(help="A transducer or a full-form list.")],
    output: Annotated[
        Path, typer.Option("--output", "-o", help="NAME.hfstol, or another name for AT&T text.")
    ],
    corpus: Annotated[
        list[Path] | None, typer.Option(help="CoNLL-U or word and tag; a file or a folder.")
    ] = None,
    frequencies: Annotated[
        list[Path] | None, typer.Option(help="Words with their counts, or a word on each line.")
    ] = None,
    counts_only: Annotated[
        bool, typer.Option("--counts-only", help="Cost each segment by its count, and fit nothing.")
    ] = False,
) -> None:
    """Rank an analyser's readings by tagged corpora or frequency lists, which may repeat."""
    from ...analysers.analyser import read_analyser, write_transducer
    from ...analysers.hunspell.analyser import HunspellAnalyser
    from ...analysers.weighting.correspondence import AnnotatedWord, count_tokens
    from ...analysers.weighting.segments import weight_analyser
    from ...formats.corpus.files import read_corpus
    from ...formats.lists.frequencies import read_frequency_list

    corpora, lists = corpus or [], frequencies or []
    if not corpora and not lists:
        raise FstagError("give a tagged --corpus or a list of --frequencies")
    for source in (analyser, *corpora, *lists):
        if output.exists() and source.exists() and output.samefile(source):
            raise FormatError(output, None, "is also an input; name another --output")
    if output.suffix.lower() in (".gz", ".hfst", ".fst"):
        raise FormatError(output, None, "the output is NAME.hfstol or plain AT&T text, NAME.att")
    found = read_analyser(analyser)
    if isinstance(found, HunspellAnalyser):
        cause = "a Hunspell dictionary is no transducer; give it to training as --paths.lexicon"
        raise FormatError(analyser, None, cause)
    tokens = count_tokens(sentence for path in corpora for sentence in read_corpus(path))
    if 2 * sum("".join(token.tag_parts[:1]).isdigit() for token in tokens) > len(tokens):
        raise FormatError(corpora[0], None, "its tags are numbers; give counts as --frequencies")
    for path in lists:
        for word, count in read_frequency_list(path).items():
            tokens[AnnotatedWord(word)] = tokens.get(AnnotatedWord(word), 0.0) + count
    weighted = weight_analyser(found.transducer, tokens, refine=not counts_only)
    write_transducer(output, weighted)
    sizes = f"{len(weighted.accepting):,} states, {len(weighted.inputs):,} arcs"
    print(f"Wrote {output}: {sizes}, weighted by {sum(tokens.values()):,.0f} tokens")
