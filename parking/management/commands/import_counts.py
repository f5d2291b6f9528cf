from parking.management.activity_command import ActivityCommand


class Command(ActivityCommand):
    help = "Import counts of parked cars into a region, or check how they would be read."
    kind = "counts"
