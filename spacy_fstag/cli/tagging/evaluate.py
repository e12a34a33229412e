"""`spacy fstag evaluate`: how right a model is on a corpus, and where it is wrong."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ...errors import FormatError, FstagError
from .. import options
from ..app import command


@command("evaluate")
def evaluate(
    model: options.ModelArgument,
    corpus: options.CorpusArgument,
    json_path: options.JsonOption = None,
    html_path: options.HtmlOption = None,
    mapping: options.MappingOption = None,
    compare: Annotated[
        str | None, typer.Option(help="A second pipeline, of any kind, for McNemar's test.")
    ] = None,
    columns: options.ColumnsOption = None,
    confusions: options.ConfusionsOption = 10,
    component: options.ComponentOption = None,
    code: options.CodeOption = None,
    raw: Annotated[
        bool, typer.Option("--raw", help="Start from the corpus's text, as the UD scorer does.")
    ] = False,
    encoding: options.EncodingOption = None,
) -> None:
    """Score a tagger on a corpus's own tokens and sentences, or a pipeline on its text."""
    from ...pipeline.corpus import read_sentences
    from ...pipeline.loading import load_pipeline, load_tagger
    from ...reports import collect, measures, publish

    publish.check_outputs(json_path, html_path, [corpus, mapping])
    if raw:
        others = {"--mapping": mapping, "--column": columns, "--component": component}
        if given := [name for name, value in others.items() if value]:
            raise FstagError(f"--raw scores the whole pipeline as it is; leave out {given[0]}")
        publish.publish(_raw_report(model, compare, corpus, code, encoding), json_path, html_path)
        return
    tagger = load_tagger(model, component, code)
    sentences = list(read_sentences(corpus, encoding=encoding))
    wanted = [column.value for column in columns or ()]
    scoring = collect.Scoring(
        collect.choose_columns(tagger, sentences, wanted, corpus),
        collect.read_mapping(mapping, sentences, encoding),
    )
    outcome = collect.run_tagger(tagger, sentences, scoring, collect.has_lemmas(tagger, sentences))
    report: measures.Report = {
        "model": model,
        "corpus": str(corpus),
        "mapping": mapping and str(mapping),
    }
    report |= measures.measure(outcome, confusions)
    if compare is not None:
        rival = collect.run_rival(load_pipeline(compare), compare, sentences, scoring)
        report["comparison"] = {"model": compare} | measures.compare(outcome, rival)
    publish.publish(report, json_path, html_path)


def _raw_report(
    model: str, rival: str | None, corpus: Path, code: Path | None, encoding: str | None
) -> dict[str, Any]:
    from ...pipeline.corpus import read_sentences
    from ...pipeline.loading import load_with_sentences
    from ...pipeline.raw_text import run_on_text

    sentences = list(read_sentences(corpus, encoding=encoding))

    def scores_of(name: str) -> dict[str, Any]:
        run = run_on_text(load_with_sentences(name, code), sentences, corpus)
        scores, counts = run.scores()
        if not scores:
            cause = f"has nothing to score {name} by: no spacing, and no column that it sets"
            raise FormatError(corpus, None, cause)
        return {"words": run.words, "raw": scores, "counts": counts}

    report = {"model": model, "corpus": str(corpus)} | scores_of(model)
    if rival is not None:
        report["comparison"] = {"model": rival} | scores_of(rival)
    return report
