"""Who may park, when, for how long, and whether it costs. Nothing here touches the database."""
