"""Constraint Grammar, inside the search or before it."""
