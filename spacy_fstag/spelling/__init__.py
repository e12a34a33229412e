"""The error model, the dictionary and the ranking of corrections."""
