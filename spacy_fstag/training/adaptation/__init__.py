"""Teaching a saved model from a few corrected sentences, without its treebank."""
