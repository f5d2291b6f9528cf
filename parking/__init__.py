"""The Django app: regions, spaces, requests and the cycle that joins them."""
