from django.db import models


class LearningMark(models.Model):
    """The last observation and the last passing that a region's tallies count."""

    region = models.OneToOneField("Region", models.CASCADE, primary_key=True, related_name="+")
    observation = models.BigIntegerField(default=0)
    passing = models.BigIntegerField(default=0)

    def __str__(self) -> str:
        return f"Learnt up to observation {self.observation}"
