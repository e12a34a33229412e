"""The classic pass, in which rules remove readings."""
