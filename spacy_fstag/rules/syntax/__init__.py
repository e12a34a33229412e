"""From a grammar's text to its sets and rules."""
