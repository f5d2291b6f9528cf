import hashlib

from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.text import Truncator
from django.utils.translation import gettext as _

from parking.rules.meanings import Meaning, plain


def key_of(text: str, whole_column: bool = False) -> str:
    """Short enough for an index and an address, however long the text."""
    return hashlib.sha256(f"{whole_column:d}{plain(text)}".encode()).hexdigest()[:32]


class Explanation(models.Model):
    """What staff say that an unread text means. With neither words nor rules, it does not matter."""

    region = models.ForeignKey("Region", models.CASCADE, related_name="explanations", db_index=False)
    key = models.CharField(max_length=32, editable=False)
    text = models.TextField()
    whole_column = models.BooleanField(default=False, help_text="The text names a column, for all its texts.")
    words = models.TextField(blank=True)
    profile = models.ForeignKey(
        "RuleProfile", models.PROTECT, null=True, blank=True, related_name="explanations"
    )
    made_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    made_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["region", "key"], name="one_explanation_a_text")]

    def __str__(self) -> str:
        text = Truncator(self.text).chars(170)
        return _("Every text of “%(text)s”") % {"text": text} if self.whole_column else f"“{text}”"

    @property
    def meaning(self) -> Meaning:
        """Raises a `Refusal` if the words cannot be read."""
        if self.profile:
            return Meaning(self.profile.rules)
        return Meaning.of(self.words, f"explained {self.key[:8]}") if self.words else Meaning()

    @property
    def said(self) -> str:
        if self.profile:
            return _("has the rules “%(profile)s”") % {"profile": self.profile}
        return _("means “%(words)s”") % {"words": self.words} if self.words else _("does not matter")
