from depository.core.admin.imports.forms import UploadForm
from depository.core.admin.imports.pages import offer_import

__all__ = ["UploadForm", "offer_import"]
