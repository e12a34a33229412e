"""The scores of a speller, as text."""

from typing import Any

from .tables import percent


def speller_scores(report: dict[str, Any]) -> str:
    detection, rewrites = report["detection"], report["rewrites"]
    headings = ("errors", "rank 1", "2", "3", "4", "5", "1-5", "1-10")
    non_words = report["suggestions"]["non_words"]["errors"]
    lines = [f"{'Right suggestion, %':20}" + "".join(f"{heading:>8}" for heading in headings)]
    for title, key in (("all errors", "all"), ("non-words", "non_words")):
        count, *shares = report["suggestions"][key].values()
        lines.append(f"{title:20}{count:8,}" + "".join(f"{percent(s, 1):>8}" for s in shares))
    mended = percent(rewrites["non_words_mended"], 1)
    lines += [
        "",
        f"Detection: precision {percent(detection['precision'], 1)} "
        f"of {detection['marked']:,} marked, "
        f"recall {percent(detection['recall'], 1)} of {detection['errors']:,} errors, "
        f"{detection['false_alarms_per_1000']:.2f} false alarms in 1,000 tokens",
        f"Rewriting: {mended}% of {non_words:,} non-words mended, "
        f"{rewrites['of_right_words_per_1000']:.2f} right words changed in 1,000 tokens",
        f"Scored on {report['tokens']:,} tokens, of which {detection['errors']:,} are errors",
    ]
    if speed := report.get("words_per_second"):
        lines.append(f"Speed: {speed:,.0f} words a second")
    return "\n".join(lines) + "\n"
