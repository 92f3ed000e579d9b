"""Pages. Each calls one query or operation."""
