from django.db import models
from django.utils import timezone

from parking.lib import prepared_sql, tokens


class DriverManager(models.Manager["Driver"]):
    def sign_up(self) -> tuple["Driver", str]:
        """A new driver and their token, which is not stored."""
        token = tokens.new()
        return self.create(token_hash=tokens.hashed(token)), token

    def with_token(self, token: str) -> "Driver | None":
        return prepared_sql.first(Driver, token_hash=tokens.hashed(token))


class Driver(models.Model):
    """The holder of a token. Nothing else is known about them."""

    token_hash = models.CharField(max_length=64, unique=True)
    active_on = models.DateField(
        default=timezone.localdate, db_index=True, help_text="Of signing up, or of the last unlinking."
    )

    objects = DriverManager()

    def __str__(self) -> str:
        return f"Driver {self.pk}"
