"""Running `tag` in this process, on a pipeline that is loaded once."""

from pathlib import Path

from spacy_fstag.cli.tagging.job import Job


def tagged(tagger, path, input_format, output_format, confidence=False, jobs=1):
    """`tagger` is a FileTagger."""
    job = Job("", None, None, input_format, output_format, "", confidence)
    return b"".join(
        map(bytes, job.run(tagger, {path: Path(path.name)}, None, lambda notice: None, jobs))
    )
