"""Geography and graphs: distances, backbones, and where to draw things."""
