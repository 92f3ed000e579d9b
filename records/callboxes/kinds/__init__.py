"""The tables of the call-box plant."""
