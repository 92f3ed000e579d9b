"""What logging in and out writes. It is an app of its own, as no backup holds any of it."""
