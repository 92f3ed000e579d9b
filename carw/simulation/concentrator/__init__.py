"""The 520C concentrator on SimPy. It is given wiring, and never the box directory."""
