"""A city's counts, payments and stays."""
