"""Proposing a project: a cut-over, a cable throw, or the closing of an office."""
