"""What a pipeline makes of a corpus's own text, beside what the corpus says."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from spacy.language import Language

from ..spans.scoring import measure_name, tally_spans
from ..text.sentence import Sentence
from ..tokenizer.scoring import MatchCounts, ScoredText, meaningful_measures, score_raw, tally_raw
from .corpus import doc_to_sentences
from .doc.conversion import refusing_glued_words
from .spans.scoring import predicted_sentences

_SAMPLE_SENTENCES = 300
# Below this F1 over words, training warns.
_MIN_AGREEMENT = 0.97


def paragraphs_of(sentences: Sequence[Sentence]) -> list[str]:
    """The raw text: the sentences joined by spaces, and cut at each `# newdoc` or `# newpar`."""
    starts = [place for place, each in enumerate(sentences) if each.starts_paragraph or not place]
    spans = pairwise([*starts, len(sentences)])
    return [" ".join(sentence.text for sentence in sentences[a:b]) for a, b in spans]


class RawRun(NamedTuple):
    """A corpus's sentences, and those that a pipeline has made of their text."""

    gold: Sequence[Sentence]
    predicted: list[Sentence]
    finds_sentences: bool

    @property
    def words(self) -> int:
        return sum(len(sentence.words) for sentence in self.gold)

    def scores(self) -> tuple[dict[str, float], dict[str, int]]:
        """The F1 of each measure that means something here, and how many items each rests on."""
        names = meaningful_measures(self.gold, self.predicted)
        if not self.finds_sentences:
            names.discard("Sentences")
        names |= {measure_name(layer) for each in self.predicted for layer in each.spans}
        tallies = self.tallies()
        counts = {name: each.gold for name, each in tallies.items() if name in names and each.gold}
        return {name: tallies[name].f1 for name in counts}, counts

    def tallies(self) -> dict[str, MatchCounts]:
        spans = tally_spans(self.gold, self.predicted)
        found = tally_raw(self.gold, self.predicted, skips_gaps=True)
        return found | {measure_name(each.layer): each.total() for each in spans}


def run_on_text(
    nlp: Language, sentences: Sequence[Sentence], source: object = "the corpus to score"
) -> RawRun:
    """A doc without sentence boundaries is one sentence. `source` is for errors."""
    sentences = list(refusing_glued_words(sentences, source))
    predicted, finds_sentences = [], True
    # `nlp.max_length` guards the memory of parsers, and a corpus may be one long paragraph.
    for doc in nlp.pipe(map(nlp.tokenizer, paragraphs_of(sentences))):
        predicted += predicted_sentences(doc)
        finds_sentences &= len(doc) < 2 or doc.has_annotation("SENT_START")
    return RawRun(sentences, predicted, finds_sentences)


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
    found = [part for each in sample for part in doc_to_sentences(nlp.tokenizer(each.text))]
    if ScoredText(sample).characters != ScoredText(found).characters:
        return
    if (agreement := score_raw(sample, found)["Words"]) < _MIN_AGREEMENT:
        warnings.warn(
            f"the tokenizer finds only {agreement:.1%} of the corpus's words in its text, so "
            "raw text will be tagged worse than the scores on those words say. pipeline.cfg learns "
            "the corpus's own tokens, and `spacy fstag evaluate --raw` scores from text",
            stacklevel=2,
        )
