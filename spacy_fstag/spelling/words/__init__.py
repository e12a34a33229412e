"""Right words that no list spells out: contractions, accented forms and the user's own."""
