"""Audits: what is read off an office's bays, compared with its records."""
