"""The admin pages and the tasks, which a command imports only if it comes to need them.

Importing them also declares every kind of request and job. Followers of hooks cannot wait, since
nobody would notice one missing, so each app imports its own in `ready`.
"""

from functools import cache

from django.utils.module_loading import autodiscover_modules

# Set by `depository.cli`. Any other process loads everything as Django starts.
on_demand = False


@cache
def load_pages_and_tasks() -> None:
    autodiscover_modules("admin")
    autodiscover_modules("tasks")
