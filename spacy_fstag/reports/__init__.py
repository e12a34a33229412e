"""Evaluation reports: from a model's outcome to measures, and from those to text and HTML."""
