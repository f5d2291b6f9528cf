"""Runs the policies, and baselines without them, against simulated drivers and streets."""
