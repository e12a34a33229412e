"""Constraint Grammar: the parser, the pruning pass and the compiler to automata."""
