"""Drive and walk graphs, in metres on a local plane."""
