"""The scores of a speller, as text."""

from typing import Any


def speller_scores(report: dict[str, Any]) -> str:
    def per_cent(share: float | None) -> str:
        return "-" if share is None else f"{100 * share:.1f}"

    detection, rewrites = report["detection"], report["rewrites"]
    headings = ("errors", "rank 1", "2", "3", "4", "5", "1-5", "1-10")
    non_words = report["suggestions"]["non_words"]["errors"]
    lines = [f"{'Right suggestion, %':20}" + "".join(f"{heading:>8}" for heading in headings)]
    for title, key in (("all errors", "all"), ("non-words", "non_words")):
        count, *shares = report["suggestions"][key].values()
        lines.append(f"{title:20}{count:8,}" + "".join(f"{per_cent(s):>8}" for s in shares))
    lines += [
        "",
        f"Detection: precision {per_cent(detection['precision'])} "
        f"of {detection['marked']:,} marked, "
        f"recall {per_cent(detection['recall'])} of {detection['errors']:,} errors, "
        f"{detection['false_alarms_per_1000']:.2f} false alarms in 1,000 tokens",
        f"Rewriting: {per_cent(rewrites['non_words_mended'])}% of {non_words:,} non-words mended, "
        f"{rewrites['of_right_words_per_1000']:.2f} right words changed in 1,000 tokens",
        f"Scored on {report['tokens']:,} tokens, of which {detection['errors']:,} are errors",
    ]
    if speed := report.get("words_per_second"):
        lines.append(f"Speed: {speed:,.0f} words a second")
    return "\n".join(lines) + "\n"
