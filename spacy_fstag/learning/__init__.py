"""What all training shares."""
