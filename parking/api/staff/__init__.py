"""What a city's other systems call, by key and role."""
