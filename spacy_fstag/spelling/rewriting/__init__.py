"""Deciding whether a marked word is replaced, or may be a right word that the dictionary lacks."""
