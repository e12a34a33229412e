"""The public names and signatures. A released line of public_api.txt may only gain defaults."""

import inspect
from importlib.metadata import distribution
from pathlib import Path

import spacy
import typer
from support import ROOT

import spacy_fstag
from spacy_fstag import errors
from spacy_fstag.cli import app
from spacy_fstag.pipeline.tokenizer.component import FstTokenizer


def signature(function):
    parameters = [
        p.replace(annotation=p.empty) for p in inspect.signature(function).parameters.values()
    ]
    return str(inspect.Signature([p for p in parameters if p.name != "self"]))


def command_lines(name, command):
    for part, child in getattr(command, "commands", {}).items():
        yield from command_lines(f"{name} {part}", child)
    for place, parameter in enumerate(command.params):
        if not parameter.name.endswith("completion"):
            names = parameter.opts + parameter.secondary_opts
            shown = " ".join(names) if names[0].startswith("-") else f"argument {place + 1}"
            default = getattr(parameter.default, "value", parameter.default)
            default = str(default) if isinstance(default, Path) else default
            yield f"{name}: {shown}" + ("" if parameter.required else f" = {default!r}")


def public_lines():
    nlp = spacy.blank("en")
    for point in distribution("spacy-fstag").entry_points:
        if point.group == "spacy_factories":
            component = type(nlp.add_pipe(point.name))
            for setting, default in nlp.get_factory_meta(point.name).default_config.items():
                yield f"{point.name}: {setting} = {default!r}"
            ours = [base for base in component.__mro__ if base.__module__.startswith("spacy_fstag")]
            for name in {name for base in ours for name in vars(base)}:
                member = getattr(component, name)
                if not name.startswith("_") and name not in ("tagger", "speller"):
                    yield f"{point.name}.{name}{signature(member) if callable(member) else ''}"
        elif point.group != "spacy_cli":
            yield f"{point.group}: {point.name}{signature(point.load())}"
    for name, member in vars(FstTokenizer).items():
        if not name.startswith("_") and name != "scan":
            yield f"tokenizer.{name}{signature(member) if callable(member) else ''}"
    yield from command_lines("spacy fstag", typer.main.get_command(app))
    for name in spacy_fstag.__all__:
        yield f"spacy_fstag.{name}"
    for function in spacy_fstag.build_pipeline, spacy_fstag.distill_pipeline, spacy_fstag.tag_texts:
        yield f"spacy_fstag.{function.__name__}{signature(function)}"
    for protocol in spacy_fstag.CandidateSource, spacy_fstag.Factor:
        for name, method in inspect.getmembers(protocol, inspect.isfunction):
            if method.__module__ == protocol.__module__:
                yield f"spacy_fstag.{protocol.__name__}.{name}{signature(method)}"
    yield f"errors.FstagError({errors.FstagError.__base__.__name__})"
    yield f"errors.FormatError{signature(errors.FormatError.__init__)}"


def test_the_public_surface_is_the_listed_one():
    listed = (ROOT / "tests" / "public_api.txt").read_text("utf-8").splitlines()
    assert sorted(public_lines()) == listed
