from functools import cached_property

from django.db import models

from parking.rules.rule import Rules
from parking.rules.wording import describe


class RuleSetManager(models.Manager["RuleSet"]):
    def holding(self, rules: Rules) -> "RuleSet":
        values = {"terms": rules.as_json(), "known": rules.known, "unreadable": rules.unreadable}
        return self.get_or_create(digest=rules.digest, defaults=values)[0]


class RuleSet(models.Model):
    """All the rules of a space. Shared by spaces and never changed: a space is pointed at another set."""

    digest = models.CharField(max_length=64, unique=True)
    terms = models.JSONField()
    known = models.BooleanField()
    unreadable = models.TextField(blank=True)

    objects = RuleSetManager()

    def __str__(self) -> str:
        return "; ".join(describe(self.rules)) or "Free at all times"

    @cached_property
    def rules(self) -> Rules:
        return Rules.from_json(self.terms, self.known, self.unreadable)
