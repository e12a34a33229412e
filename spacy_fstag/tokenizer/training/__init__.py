"""Learning to cut text as a treebank does."""
