from django.db import models
from django.utils import timezone


class Submission(models.Model):
    """A form that was carried out. Sending it again only leads to its result."""

    token = models.UUIDField(primary_key=True)
    location = models.CharField(max_length=500)
    at = models.DateTimeField(default=timezone.now, db_index=True)

    class Meta:
        default_permissions = ()
