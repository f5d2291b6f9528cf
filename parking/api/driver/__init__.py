"""What the driver app calls."""
