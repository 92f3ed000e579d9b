"""What every page and route is made of: lists, forms, sections and route declarations."""
