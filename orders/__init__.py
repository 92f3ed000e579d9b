"""What changes the plant: service orders, plans, and the toll control desk."""
