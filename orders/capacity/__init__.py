"""What fills first, and when."""
