"""Reports and alerts by e-mail."""
