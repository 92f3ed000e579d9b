"""A model of the plant, written from the rules. It reads exported tables and imports no product."""
