"""What a pipeline makes of a corpus's own text, beside what the corpus says."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from spacy.language import Language
from spacy.tokens import Doc

from ..formats.corpus.sentence import Sentence
from ..tokenizer.scoring import ScoredText, score_raw
from .corpus import doc_to_sentences

_SAMPLE_SENTENCES = 300
# Below this F1 over words, training warns.
_MIN_AGREEMENT = 0.97


def paragraphs_of(sentences: Sequence[Sentence]) -> list[str]:
    """The raw text: the sentences joined by spaces, and cut at each `# newdoc` or `# newpar`."""
    starts = [place for place, each in enumerate(sentences) if each.starts_paragraph or not place]
    spans = pairwise([*starts, len(sentences)])
    return [" ".join(sentence.text for sentence in sentences[a:b]) for a, b in spans]


def score_pipeline(nlp: Language, sentences: Sequence[Sentence]) -> dict[str, float]:
    """The measures of `score_raw`. A doc without sentence boundaries is one sentence."""
    # `nlp.max_length` guards the memory of parsers, and a corpus may be one long paragraph.
    docs = nlp.pipe(map(nlp.tokenizer, paragraphs_of(sentences)))
    return score_raw(sentences, _sentences_of(docs))


def _sentences_of(docs: Iterable[Doc]) -> list[Sentence]:
    return [sentence for doc in docs for sentence in doc_to_sentences(doc)]


def checking_tokenizer(sentences: Iterable[Sentence], nlp: Language | None) -> Iterator[Sentence]:
    """Passes a corpus on, and at its end warns if the tokenizer cuts its text much otherwise."""
    sample: list[Sentence] = []
    stride = 1
    for number, sentence in enumerate(sentences):
        if number % stride == 0:
            sample.append(sentence)
        if len(sample) == 2 * _SAMPLE_SENTENCES:
            sample, stride = sample[::2], 2 * stride
        yield sentence
    if nlp is None or not sample:
        return
    found = _sentences_of(nlp.tokenizer(sentence.text) for sentence in sample)
    if ScoredText(sample).characters != ScoredText(found).characters:
        return
    if (agreement := score_raw(sample, found)["Words"]) < _MIN_AGREEMENT:
        warnings.warn(
            f"the tokenizer finds only {agreement:.1%} of the corpus's words in its text, so "
            "raw text will be tagged worse than the scores on those words say. pipeline.cfg learns "
            "the corpus's own tokens, and `spacy fstag evaluate --raw` scores from text",
            stacklevel=2,
        )
