"""The 520C concentrator, its headquarters and its call boxes."""
