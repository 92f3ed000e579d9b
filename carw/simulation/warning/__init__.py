"""The bell and lights plant on SimPy. It is given wiring and electrical values, never orders."""
