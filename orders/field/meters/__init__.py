"""Meter sheets: what to measure at a station, a dial or an office, and what was read."""
