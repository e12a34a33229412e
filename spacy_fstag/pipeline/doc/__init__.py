"""What the components read from a Doc and keep on it."""
