"""The two curb standards, whose rules come in order of priority."""
