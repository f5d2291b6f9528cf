from django.db import models


class CurbBan(models.Model):
    """A ban that the map puts on part of a block face. It holds for any source's spaces there."""

    region = models.ForeignKey("Region", models.CASCADE, related_name="curb_bans")
    face = models.ForeignKey("BlockFace", models.CASCADE, related_name="+")
    from_m = models.FloatField()
    to_m = models.FloatField()
    rule_set = models.ForeignKey("RuleSet", models.PROTECT, related_name="+", db_index=False)
    closes_street = models.BooleanField(default=False, help_text="While it holds, no car may drive there.")

    def __str__(self) -> str:
        return f"Ban on block face {self.face_id}"
