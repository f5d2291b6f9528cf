"""Answers about the curb, worked out from the estimate of its occupancy."""
