"""`spacy fstag crossvalidate`: train and score k times, each time on another part of a corpus."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from ...errors import FormatError, FstagError
from .. import options
from ..app import command


@command(
    "crossvalidate", context_settings={"allow_extra_args": True, "ignore_unknown_options": True}
)
def crossvalidate(
    context: typer.Context,
    config: Annotated[
        Path, typer.Argument(help="A training config, or a name that init-config takes.")
    ],
    corpus: options.CorpusArgument,
    folds: Annotated[int, typer.Option("--folds", "-k", min=2, help="How many parts.")] = 10,
    json_path: options.JsonOption = None,
    html_path: options.HtmlOption = None,
    mapping: options.MappingOption = None,
    columns: options.ColumnsOption = None,
    confusions: options.ConfusionsOption = 10,
    component: options.ComponentOption = None,
    code: options.CodeOption = None,
    encoding: options.EncodingOption = None,
) -> None:
    """Score a config by k-fold cross-validation. Settings are overridden as in `spacy train`."""
    from spacy.cli._util import parse_config_overrides

    from ...building.folds import split_folds
    from ...building.training import train_fold
    from ...pipeline.corpus import read_sentences
    from ...pipeline.loading import find_tagger, import_code
    from ...reports import collect, measures, publish

    for name in (argument.partition("=")[0] for argument in context.args):
        if name.startswith("--") and "." not in name:
            raise FstagError(f"no such option: {name}. A setting has a dot, as in --nlp.lang")
    overrides = parse_config_overrides(context.args)
    config_path = config if config.is_file() else _bundled(config)
    publish.check_outputs(json_path, html_path, [config_path, corpus, mapping])
    import_code(code)
    sentences = list(read_sentences(corpus, encoding=encoding))
    replacements = collect.read_mapping(mapping, sentences, encoding)
    wanted = [column.value for column in columns or ()]
    outcomes, lemmas = [], False
    for number, fold in enumerate(split_folds(sentences, folds), 1):
        print(f"training for fold {number} of {folds}", file=sys.stderr, flush=True)
        tagger = find_tagger(train_fold(config_path, overrides, fold), str(config), component)
        # The first fold's model settles what is scored.
        wanted = collect.choose_columns(tagger, sentences, wanted, corpus)
        lemmas = lemmas or collect.has_lemmas(tagger, sentences)
        outcomes.append(
            collect.run_tagger(tagger, fold.test, collect.Scoring(wanted, replacements), lemmas)
        )
    summary = measures.summarize_folds(outcomes)
    for outcome in outcomes[1:]:
        outcomes[0].extend(outcome)
    report: measures.Report = {
        "config": str(config),
        "corpus": str(corpus),
        "mapping": mapping and str(mapping),
    }
    report |= measures.measure(outcomes[0], confusions) | {"crossvalidation": summary}
    publish.publish(report, json_path, html_path)


def _bundled(name: Path) -> Path:
    from ...pipeline.configs import bundled_config, bundled_configs

    if (path := bundled_config(str(name))) is None:
        cause = f"no such config; name a file or one of {', '.join(bundled_configs())}"
        raise FormatError(name, None, cause)
    print(f"using the bundled {path.name}", file=sys.stderr)
    return path
