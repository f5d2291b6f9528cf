"""The six questions that a parking manager asks of the curb, a page each."""
