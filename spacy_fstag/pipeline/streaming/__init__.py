"""Tagging and checking text of any size, without Docs."""
