"""How many lines of each unit are in use, and how many more stations an office would take."""
