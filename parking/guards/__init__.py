"""Limits on what an anonymous caller can do."""
