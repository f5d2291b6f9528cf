#!/usr/bin/env python
"""In a checkout, this is the `fps` command."""

from fps_site.cli import main

if __name__ == "__main__":
    main()
