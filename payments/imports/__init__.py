from payments.imports.answers import AnswerResource
from payments.imports.owed import OwedResource

__all__ = ["AnswerResource", "OwedResource"]
