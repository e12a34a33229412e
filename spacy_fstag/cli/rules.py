"""`spacy fstag rules`: check a grammar against a corpus, or run it over a stream."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from ..errors import FstagError
from ..reports.tables import printable
from . import options
from .app import app, command

rules_app = typer.Typer(
    help="Check and run Constraint Grammar rules.", no_args_is_help=True, rich_markup_mode=None
)
app.add_typer(rules_app, name="rules")

SkipUnsupported = Annotated[
    bool,
    typer.Option("--skip-unsupported", help="Warn of unsupported statements and leave them out."),
]


@command("check", rules_app)
def check(
    model: options.ModelArgument,
    rules: Annotated[Path, typer.Argument(help="A grammar; it takes the place of the model's.")],
    corpus: options.CorpusArgument,
    mode: Annotated[
        str | None,
        typer.Option(help="Where hard rules run: search or prune. By default as in the model."),
    ] = None,
    examples: Annotated[
        int, typer.Option(min=0, help="How many fixes, and how many breaks, to show for a rule.")
    ] = 2,
    skip_unsupported: SkipUnsupported = False,
    component: options.ComponentOption = None,
    code: options.CodeOption = None,
) -> None:
    """Show how often each rule fires, what it fixes and what it breaks."""
    from dataclasses import replace

    from ..pipeline.loading import load_tagger
    from ..reports.publish import show
    from ..reports.rules import describe, read_held_out
    from ..rules.checking import check_rules
    from ..rules.ruleset import RuleSet, RuleSettings

    tagger = load_tagger(model, component, code)
    own = RuleSettings() if tagger.rules is None else tagger.rules.settings
    settings = replace(own, skip_unsupported=skip_unsupported, mode=(mode or own.mode).lower())
    ruleset = RuleSet.from_file(
        rules, tagger.tagset, settings, tagger.analyser, tagger.model.lexicon.words
    )
    ruleset.check_lemmatizer(tagger.lemmatizer)
    _warn(*ruleset.warnings)
    held_out, tagged = read_held_out(tagger, corpus)
    if ruleset.needs_costs and tagger.rules is not None:
        ruleset.adopt_costs(tagger.rules)
    if ruleset.needs_costs:
        _warn(f"costs that the model lacks were learned from {corpus}, which flatters those rules")
        ruleset.learn_costs([held_out])
    show(describe(check_rules(ruleset, held_out), held_out, tagged, examples))


@command("apply", rules_app)
def apply(
    stream: Annotated[
        Path, typer.Argument(help="Text in the CG or Apertium stream format; - is standard input.")
    ] = Path("-"),
    rules: Annotated[Path | None, typer.Option(help="A grammar that prunes the readings.")] = None,
    model: Annotated[
        str | None, typer.Option(help="A pipeline that chooses among the readings that are left.")
    ] = None,
    output: Annotated[
        Path, typer.Option("--output", "-o", help="Where to write; - is standard output.")
    ] = Path("-"),
    skip_unsupported: SkipUnsupported = False,
    encoding: options.EncodingOption = None,
    component: options.ComponentOption = None,
    code: options.CodeOption = None,
) -> None:
    """Disambiguate a stream of analysed text, and write it in the format that it came in."""
    from ..formats.atomic import open_output
    from ..formats.cg.streams import open_stream
    from ..formats.text import STDIN, display_name
    from ..pipeline.loading import load_tagger
    from ..rules.pruning.stream import StreamPass, read_stream_grammar
    from ..tagging.disambiguation import ReadingChooser

    if rules is None and model is None:
        raise FstagError("give --rules, --model or both")
    if rules is not None and str(rules) == STDIN == str(stream):
        raise FstagError("the rules and the stream cannot both come from standard input")
    if rules is not None and str(output) != STDIN and output.resolve() == rules.resolve():
        raise FstagError(f"{output} holds the rules; name another file for the output")
    grammar = read_stream_grammar(rules, skip_unsupported)
    _warn(*grammar.warnings)
    tagger = None if model is None else load_tagger(model, component, code)
    with open_output(output) as written:

        def write(text: str) -> None:
            written.write(text.encode())
            written.flush()

        stream_format, items = open_stream(stream, encoding, write)
        finish = None if tagger is None else ReadingChooser(tagger, grammar, stream_format)
        for text in StreamPass(grammar, stream_format, display_name(stream)).run(items, finish):
            write(text)
    if finish is not None and finish.unmatched:
        _warn(f"{finish.unmatched:,} readings stand for no tag of the model, and were kept")


def _warn(*messages: str) -> None:
    for message in messages:
        print(f"warning: {printable(message)}", file=sys.stderr)
