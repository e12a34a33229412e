"""Where typography says that a sentence starts, or does not."""
