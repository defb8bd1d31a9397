"""Imports of rates and schedules. `depository.core.imports.flow.import_file` runs them."""

from issues.imports.rates import RateResource
from issues.imports.schedules import ScheduleResource

__all__ = ["RateResource", "ScheduleResource"]
