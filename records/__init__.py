"""What plant exists, and checks on it."""
