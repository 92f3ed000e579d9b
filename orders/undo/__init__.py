"""Undoing a change set, as a new write."""
