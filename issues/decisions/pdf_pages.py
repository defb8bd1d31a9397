"""Run as a program: prints a PDF's text, with a form feed between pages.

A small PDF can take any time to read, and only a process can be stopped.
"""

import sys

MOST_PAGES = 200
LOCKED, TOO_LONG = 3, 4


def _print_text(path: str, most_characters: int) -> int:
    from pypdf import PdfReader

    reader = PdfReader(path)
    if reader.is_encrypted and not reader.decrypt(""):
        return LOCKED
    if len(reader.pages) > MOST_PAGES:
        return TOO_LONG
    pages = []
    for page in reader.pages:
        pages.append(page.extract_text())
        if sum(map(len, pages)) > most_characters:
            return TOO_LONG
    sys.stdout.buffer.write("\f".join(pages).encode(errors="replace"))
    return 0


if __name__ == "__main__":
    sys.exit(_print_text(sys.argv[1], int(sys.argv[2])))
