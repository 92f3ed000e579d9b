"""Projects: sets of orders that are proposed, put in a safe order of work, and done together."""
