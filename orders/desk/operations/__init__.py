"""The desk's writes. Each is one transaction, and goes in the daily service log."""
