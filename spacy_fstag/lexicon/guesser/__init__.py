"""Candidate tags for unknown and rare words."""
