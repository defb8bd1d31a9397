from django.db import models
from django.utils.translation import gettext_lazy as _

from depository.core.display import show


class DayMove(models.Model):
    """A line of a decree: a day made a day off, and the day worked in exchange."""

    day_off = models.DateField(_("becomes a day off"), unique=True)
    worked_on = models.DateField(_("worked in exchange"), null=True, blank=True, unique=True)
    ground = models.CharField(_("decree"), max_length=300)

    class Meta:
        verbose_name = _("moved working day")
        verbose_name_plural = _("moved working days")
        default_permissions = ("view", "change")
        ordering = ["-day_off"]

    def __str__(self) -> str:
        return " → ".join(show(day) for day in (self.day_off, self.worked_on) if day)
