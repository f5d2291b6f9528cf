"""Staff's changes to the curb: zones, rules, closures and single spaces."""
