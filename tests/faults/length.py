"""DEPOSITORY_LONG_TESTS asks for more cases than a routine run has time for."""

import os

IS_LONG = bool(os.environ.get("DEPOSITORY_LONG_TESTS"))
TIMES = 10 if IS_LONG else 1
