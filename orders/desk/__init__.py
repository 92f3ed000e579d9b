"""The toll control desk: troubles, authorizations, routine tests and the log."""
