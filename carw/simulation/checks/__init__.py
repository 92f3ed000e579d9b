"""Compares what the simulated equipment did with what was ordered, and explains any difference."""
