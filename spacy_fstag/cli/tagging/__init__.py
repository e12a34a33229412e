"""The commands that run a tagger."""
