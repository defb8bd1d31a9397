from payments.imports.answers import AnswerResource

__all__ = ["AnswerResource"]
