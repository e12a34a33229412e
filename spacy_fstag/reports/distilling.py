"""The table with which `distill` ends."""

from typing import Any

from ..errors import join_with_and
from .tables import Table, count, percent, to_text


def student_scores(teacher: dict[str, Any]) -> str:
    """From a student's `meta["teacher"]`."""
    smaller, counts = teacher["scores_with_a_quarter"], teacher["score_counts"]
    rows = [
        [name, percent(score), percent(smaller.get(name)), count(counts[name])]
        for name, score in teacher["scores"].items()
    ]
    title = f"Agreement with {teacher['name']}, on {teacher['scored_words']:,} held-out words"
    header = ["", "F1, %", "with a quarter\nof the text", "scored on"]
    speeds, rising = teacher["scored_speeds"], teacher["scores_still_rising"]
    note = f"The student does {speeds['student']:,.0f} words a second on that text"
    if speeds["teacher"]:
        times = speeds["student"] / speeds["teacher"]
        note += f", and the teacher {speeds['teacher']:,.0f}: {times:,.1f} times as fast"
    note += ".\nThe student is faster on a longer text, where fewer words are new to it.\n"
    if rising:
        note += f"More text would still help {join_with_and(rising)}."
    else:
        note += "More text of this kind would hardly help."
    if teacher["gold_sentences"]:
        note += "\nWhere the gold corpus has corrected the teacher, the student disagrees with it."
    return to_text(Table("agreement", title, header, rows, note))
