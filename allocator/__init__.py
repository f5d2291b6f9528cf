"""Who should park where: street networks and policies, with no database and no clock."""
