"""The rules of the plant, as data and pure functions. docs/rules.md gives their sources."""
