"""The picture of the plant, and all that is asked of it: dry runs and the console."""
