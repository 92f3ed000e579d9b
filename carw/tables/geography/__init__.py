"""The files of mapmakers: their features, their coordinate systems, and the centre of a shape."""
