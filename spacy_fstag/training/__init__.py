"""Counting, coefficient tuning and learning."""
