"""A network's offices and links as a whole: their shape, the map and the master card."""
