"""The Curb Data Specification 1.1, under /cds/."""
