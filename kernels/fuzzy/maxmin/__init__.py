"""Our exact search for the highest Cmin."""
