"""What adapting has cost a model. Its treebank is gone, so sentences are drawn from its counts."""

import numpy as np

from ...core.rows import Rows, starts_of
from ...errors import FstagError
from ...search.costs import TABLE_UNIT
from ...tagging.model import Model
from ...tagging.tagger import Tagger
from ...text.columns import COLUMNS
from ...text.sentence import sentence_marks

MAX_LOSS = 0.05
# A new convention for one word is no accident, however common the word.
_MAX_LOSS_OF_A_WORD = 0.015
# The sample on which the two models are compared: so many random walks over the tag bigrams.
_WALKS = 600
_STEPS_PER_WALK = 25


def refuse_much_worse(old: Tagger, new: Tagger) -> None:
    for column, (loss, example) in losses(old, new).items():
        if loss > MAX_LOSS:
            raise FstagError(
                f"these corrections would change about {loss:.0%} of the "
                f"{COLUMNS[column].description} that the model has right ({example}), so it is "
                "left as it was. Check that they use the model's tag set and stand in the right "
                "rows and columns; if you mean that change, pass --force or force=True"
            )


def losses(old: Tagger, new: Tagger) -> dict[str, tuple[float, str]]:
    """By column: the share of words that are right only before, and the commonest such change."""
    numbers, tags, starts = _sample_sentences(old.model)
    if not len(tags):
        return {}
    words = [old.model.lexicon.words[number] for number in numbers.tolist()]
    before, after = (each.tag(words, sentence_marks(starts)) for each in (old, new))
    columns = {
        name: [np.array(values, object)[x] for x in (tags, before.tags, after.tags)]
        for name, values in new.tagset.columns.items()
    }
    if old.lemmatizer is not None:
        right = old.lemmatizer.lemmatize(words, tags, before.case_contexts)
        columns["lemma"] = [np.array(x, object) for x in (right, before.lemmas, after.lemmas)]
    found = {}
    for name, (wanted, was, now) in columns.items():
        lost = np.bincount(numbers, (was == wanted).astype(float) - (now == wanted)) / len(words)
        changed = np.flatnonzero((numbers == lost.argmax()) & (was == wanted) & (now != wanted))
        if len(changed):
            place = changed[0]
            example = f"{words[place]!r} from {was[place]!r} to {now[place]!r}"
            found[name] = float(np.minimum(lost, _MAX_LOSS_OF_A_WORD).sum()), example
    return found


def _sample_sentences(model: Model) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Words' numbers, their tags and the sentences' starts, by the bigrams and the lexicon."""
    random, lexicon, ngrams = np.random.default_rng(0), model.lexicon, model.counted.ngrams
    boundary = len(ngrams.prior) - 1
    offered = lexicon.candidates.take(lexicon.entries[:, 0])
    uses = np.exp(offered.values / -TABLE_UNIT) * lexicon.counts[offered.owners]
    order = np.argsort(offered.tags, kind="stable")
    sizes = np.bincount(offered.tags, minlength=len(model.tagset))
    by_tag = Rows(starts_of(sizes), offered.owners[order], uses[order])
    # The last row serves a tag that nothing has followed.
    prior = Rows(starts_of([boundary + 1]), np.arange(boundary + 1), ngrams.prior)
    following = Rows.stacked(ngrams.bigrams, prior)
    following = following.with_values(np.exp(following.values / -TABLE_UNIT))
    steps = [np.full(_WALKS, boundary)]
    for _ in range(_STEPS_PER_WALK):
        rows = np.where(following.lengths[steps[-1]], steps[-1], boundary + 1)
        steps.append(_choose(following, rows, random))
    tags = np.stack(steps, axis=1).ravel()
    sentences, is_word = np.cumsum(tags == boundary), tags != boundary
    is_word[is_word] = by_tag.totals()[tags[is_word]] > 0
    lengths = np.unique(sentences[is_word], return_counts=True)[1]
    return _choose(by_tag, tags[is_word], random), tags[is_word], starts_of(lengths)


def _choose(rows: Rows, chosen: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """An item of each chosen row, by its value."""
    ends = np.concatenate([[0], np.cumsum(rows.values, dtype=float)])
    first, last = rows.starts[chosen], rows.starts[chosen + 1]
    places = np.searchsorted(ends, random.uniform(ends[first], ends[last]), "right") - 1
    return rows.tags[np.clip(places, first, last - 1)]
