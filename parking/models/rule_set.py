from collections.abc import Sequence
from functools import cached_property

from django.db import models
from django.utils.translation import gettext as _

from parking.lib import bulk
from parking.rules.rule import Rules
from parking.rules.wording import describe


class RuleSetManager(models.Manager["RuleSet"]):
    def holding(self, rules: Rules) -> "RuleSet":
        return self.get(pk=self.ids_of([rules])[0])

    def ids_of(self, many: Sequence[Rules]) -> list[int]:
        """Stores those that are new."""
        ids: list[int] = []
        for batch in bulk.batches(many, 500):
            digests = [rules.digest for rules in batch]
            stored = self.filter(digest__in=digests).values_list("digest", "id")
            known = dict(stored)
            new = [
                RuleSet(
                    digest=digest,
                    terms=rules.as_json(),
                    known=rules.known,
                    unreadable=rules.unreadable,
                    notes=rules.notes,
                )
                for digest, rules in zip(digests, batch, strict=True)
                if digest not in known
            ]
            if self.bulk_create(new, ignore_conflicts=True):
                known = dict(stored.all())
            ids += map(known.__getitem__, digests)
        return ids


class RuleSet(models.Model):
    """All the rules of a space. Shared by spaces and never changed: a space is pointed at another set."""

    digest = models.CharField(max_length=64, unique=True)
    terms = models.JSONField()
    known = models.BooleanField()
    unreadable = models.TextField(blank=True)
    notes = models.TextField(blank=True)

    objects = RuleSetManager()

    def __str__(self) -> str:
        return "; ".join(describe(self.rules)) or _("Free at all times")

    @cached_property
    def rules(self) -> Rules:
        return Rules.from_json(self.terms, self.known, self.unreadable, self.notes)
