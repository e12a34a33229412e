"""From the name of a language, or from a treebank, to a saved pipeline."""
