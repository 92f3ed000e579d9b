"""Chooses lines, options, timing and pairs. Pure: it works on snapshots, and writes nothing."""
