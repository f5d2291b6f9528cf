"""From an OpenStreetMap extract to streets and spaces."""
