"""A list of places as somebody else has published it: which column is which, and where each is."""
