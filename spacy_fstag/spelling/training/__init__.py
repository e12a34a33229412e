"""Counting and tuning a speller."""
