"""Running the `spacy fstag` commands in this process."""

from typer.testing import CliRunner

from spacy_fstag.cli import app


def invoke_fstag(*args):
    return CliRunner().invoke(app, list(map(str, args)), catch_exceptions=False)
