from payments.admin import (  # noqa: F401  # noqa: F401
    closing,
    consents,
    cover,
    dispatches,
    invitations,
    issues,
    lines,
    obligations,
    offers,
    payouts,
    replacements,
    settings,
)
