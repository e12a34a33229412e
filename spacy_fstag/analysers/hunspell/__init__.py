"""A Hunspell dictionary as an analyser and as a judge of spelling."""
