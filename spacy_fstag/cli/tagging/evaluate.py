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
    """Score tags and spans on a corpus's own tokens and sentences, or a pipeline on its text."""
    from ...pipeline.corpus import read_sentences
    from ...pipeline.loading import find_tagger, load_pipeline, names_of
    from ...pipeline.spans.component import FstSpans
    from ...pipeline.tagger.component import FstTagger
    from ...reports import collect, measures, publish, spans
    from ...tokenizer.scoring import column_measures

    publish.check_outputs(json_path, html_path, [corpus, mapping])
    if raw:
        others = {"--mapping": mapping, "--column": columns, "--component": component}
        if given := [name for name, value in others.items() if value]:
            raise FstagError(f"--raw scores the whole pipeline as it is; leave out {given[0]}")
        publish.publish(_raw_report(model, compare, corpus, code, encoding), json_path, html_path)
        return
    nlp = load_pipeline(model, code)
    sentences = list(read_sentences(corpus, encoding=encoding))
    report: measures.Report = {
        "model": model,
        "corpus": str(corpus),
        "mapping": mapping and str(mapping),
    }
    rival = None if compare is None else load_pipeline(compare)
    labellers = names_of(nlp, FstSpans)
    if labellers and not (columns or mapping) and component in (None, *labellers):
        report["spans"] = spans.on_words(nlp, sentences)
        if rival is not None and report["spans"]:
            report["comparison"] = {"model": compare, "spans": spans.on_words(rival, sentences)}
        sentences = spans.without_span_tags(sentences) if report["spans"] else sentences
        tagger_names = [] if component else names_of(nlp, FstTagger)
        if not report["spans"] and not tagger_names:
            raise FormatError(corpus, None, f"has none of the spans that {model} sets")
        if report["spans"] and not (tagger_names and column_measures(sentences) - {"Lemmas"}):
            return publish.publish(report, json_path, html_path)
    tagger = find_tagger(nlp, model, component)
    wanted = [column.value for column in columns or ()]
    scoring = collect.Scoring(
        collect.choose_columns(tagger, sentences, wanted, corpus),
        collect.read_mapping(mapping, sentences, encoding),
    )
    outcome = collect.run_tagger(tagger, sentences, scoring, collect.has_lemmas(tagger, sentences))
    report |= measures.measure(outcome, confusions)
    if rival is not None:
        values = collect.run_rival(rival, str(compare), sentences, scoring)
        comparison = report.setdefault("comparison", {"model": compare})
        comparison |= measures.compare(outcome, values)
    publish.publish(report, json_path, html_path)


def _raw_report(
    model: str, rival: str | None, corpus: Path, code: Path | None, encoding: str | None
) -> dict[str, Any]:
    from ...pipeline.corpus import read_sentences
    from ...pipeline.loading import load_with_sentences, names_of
    from ...pipeline.raw_text import run_on_text
    from ...pipeline.spans.component import FstSpans
    from ...reports import spans

    sentences = list(read_sentences(corpus, encoding=encoding))

    def scores_of(name: str) -> dict[str, Any]:
        nlp = load_with_sentences(name, code)
        gold = spans.without_span_tags(sentences) if names_of(nlp, FstSpans) else sentences
        run = run_on_text(nlp, gold, corpus)
        scores, counts = run.scores()
        if not scores:
            cause = f"has nothing to score {name} by: no spacing, and no column that it sets"
            raise FormatError(corpus, None, cause)
        found = {"words": run.words, "raw": scores, "counts": counts}
        by_layer = spans.by_layer(run.gold, run.predicted)
        return found | {"spans": by_layer} if by_layer else found

    report = {"model": model, "corpus": str(corpus)} | scores_of(model)
    if rival is not None:
        report["comparison"] = {"model": rival} | scores_of(rival)
    return report
