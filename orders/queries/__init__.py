"""Reading the records. Nothing here writes."""
