"""Choosing steps. A move takes seeded dice and the present tables, and gives a step."""
