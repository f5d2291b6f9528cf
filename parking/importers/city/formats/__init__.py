"""File formats, each read into a `Table`. None of them can open another file or a URL."""
