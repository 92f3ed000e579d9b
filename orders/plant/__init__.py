"""Plant orders: links, units, supplies and cable work that are ordered, and not yet built."""
