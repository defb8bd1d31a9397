from payments.admin import (  # noqa: F401  # noqa: F401
    closing,
    cover,
    dispatches,
    issues,
    lines,
    obligations,
    payouts,
    replacements,
    settings,
)
