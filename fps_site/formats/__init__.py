"""Every time that Django writes names its time zone, as regions can have different ones."""
