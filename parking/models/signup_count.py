from django.db import models


class SignupCount(models.Model):
    """Tokens given to one client address in one hour. In the database, so that all web processes agree."""

    address_hash = models.CharField(max_length=64)
    hour = models.DateTimeField()
    count = models.PositiveIntegerField(default=0)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["hour", "address_hash"], name="one_count_an_hour")]

    def __str__(self) -> str:
        return f"{self.count} sign-ups"
