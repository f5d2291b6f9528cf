from parking.management.activity_command import ActivityCommand


class Command(ActivityCommand):
    help = (
        "Import sensors' records of arrivals and departures into a region, or check how they would be read."
    )
    kind = "stays"
