"""Hunspell dictionaries, as `man 5 hunspell` describes them."""
