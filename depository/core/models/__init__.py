from depository.core.models.approvals import Approval
from depository.core.models.audit import AuditRecord, Channel, History
from depository.core.models.imports import Import
from depository.core.models.jobs import Job
from depository.core.models.office import Office
from depository.core.models.staff import Role, User
from depository.core.models.submissions import Submission

__all__ = [
    "Approval",
    "AuditRecord",
    "Channel",
    "History",
    "Import",
    "Job",
    "Office",
    "Role",
    "Submission",
    "User",
]
