"""From a list of places, or a graph, to offices, equipment and orders."""
