"""Regular expressions that mean what those of ICU mean, and that cannot hang."""
