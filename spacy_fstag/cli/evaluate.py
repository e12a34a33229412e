"""`spacy fstag evaluate`: how right a model is on a corpus, and where it is wrong."""

from typing import Annotated

import typer

from . import options
from .app import command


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
) -> None:
    """Score a tagger on a corpus's own tokens and sentences."""
    from ..pipeline.corpus import read_sentences
    from ..pipeline.loading import load_pipeline, load_tagger
    from .reports import collect, measures, publish

    publish.check_outputs(json_path, html_path, [corpus, mapping])
    tagger = load_tagger(model, component, code)
    sentences = list(read_sentences(corpus))
    wanted = [column.value for column in columns or ()]
    scoring = collect.Scoring(
        collect.choose_columns(tagger, sentences, wanted, corpus),
        collect.read_mapping(mapping, sentences),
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
