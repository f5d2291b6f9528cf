"""A city's own curb data: tables, GIS files, CurbLR and CDS."""
