"""Reads limits, hours, days, prices and bans as cities write them. A text is read whole, or not at all."""
