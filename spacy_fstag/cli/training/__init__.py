"""The commands that make and score models."""
