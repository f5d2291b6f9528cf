"""Readers that turn outside data into plain records, and one writer that stores them."""
