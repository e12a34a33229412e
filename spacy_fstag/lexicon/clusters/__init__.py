"""Clusters of words, from untagged text or from vectors."""
