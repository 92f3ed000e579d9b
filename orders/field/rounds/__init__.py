"""Rounds of routine tests: whom to call, what they saw, and what would explain it."""
