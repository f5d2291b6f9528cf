"""A package for each audience. A view is closed until it names who may call it."""
