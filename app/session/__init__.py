"""One visitor's page: commands → state → runner → frame → views → channel."""
