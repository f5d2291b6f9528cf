"""What `check --deploy` tells an operator. All are warnings, so only `--fail-level WARNING` makes it fail."""
