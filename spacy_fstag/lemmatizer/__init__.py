"""Lemmas of tagged words."""
