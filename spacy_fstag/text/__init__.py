"""Words and labels: columns, the tag set, normalization and word features."""
