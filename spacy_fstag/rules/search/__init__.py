"""Rules as a weighted automaton inside the search."""
