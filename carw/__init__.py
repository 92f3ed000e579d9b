"""Provisioning, records and dry runs for a Civil Air Raid Warning plant."""

__version__ = "0.2.0"
