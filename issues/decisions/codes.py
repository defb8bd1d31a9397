"""Proposes a code for a new issue. It is the office's own name for it, so no decision gives one."""

import re
from typing import Any

_LATIN = dict(zip("АБВГДЕЁЗИЙКЛМНОПРСТУФЫЭІЎ", "ABVGDEEZIYKLMNOPRSTUFYEIU", strict=True)) | {
    "Ж": "ZH", "Х": "KH", "Ц": "TS", "Ч": "CH", "Ш": "SH", "Щ": "SHCH", "Ю": "YU", "Я": "YA",
    "Ъ": "", "Ь": "",
}  # fmt: skip


def proposed_code(values: dict[str, Any]) -> str:
    """The issuer's own name, or its initials if it is long, and the issue's number."""
    quoted = re.search('[«"“„]([^»"”“]+)', values.get("issuer.name", ""))
    words = re.findall(r"[^\W_]+", quoted[1].upper()) if quoted else []
    if not words or "number" not in values:
        return ""
    name = "".join(word[0] for word in words) if len(words) > 2 else "".join(words)
    return f"{''.join(_LATIN.get(letter, letter) for letter in name)[:30]}-{values['number']}"
