"""Where candidate tags come from: counted words, terms and the guesser."""
