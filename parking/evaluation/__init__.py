"""Sets up simulations on real maps, and presents their results."""
