"""Circuit orders: adding, changing and removing a link, with work steps (PP 3.01, 6.02)."""
