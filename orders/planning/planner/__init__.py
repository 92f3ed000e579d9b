"""Plans service for a list of places. Pure: it works on the assigner's snapshots."""
