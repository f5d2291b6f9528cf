"""The report for the council, which its page, the e-mail and the console's first page share."""
