"""What words mean, one table a language. These modules hold data only.

A key is a kind of token, and after a space its value. Its phrases are parted by commas, and "(a|b|)" stands
for each choice in turn. A phrase may be under several keys. One that starts with "?" is another language's
word too, and counts only in a text that shows by some other word which language it is in.
"""
