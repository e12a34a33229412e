"""What makes words beside the learned cuts: marks, clitics, abbreviations and broken lines."""
