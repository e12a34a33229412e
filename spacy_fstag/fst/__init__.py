"""Automata and their lookup."""
