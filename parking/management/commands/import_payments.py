from parking.management.activity_command import ActivityCommand


class Command(ActivityCommand):
    help = "Import payments for parking into a region, or check how they would be read."
    kind = "payments"
