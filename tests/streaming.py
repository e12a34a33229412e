"""Running `tag` in this process, on a pipeline that is loaded once."""

from spacy_fstag.cli.tagging.tag import Job


def tagged(tagger, path, input_format, output_format, confidence=False, jobs=1):
    """`tagger` is a FileTagger."""
    job = Job("", None, None, input_format, output_format, "", confidence)
    return b"".join(map(bytes, job.run(tagger, [path], None, lambda notice: None, jobs)))
