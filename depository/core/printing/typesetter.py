"""Run as a program: typesets the JSON on standard input with a template, into a file.

Typst keeps what it has laid out, so each volume gets a process that gives its memory back.
"""

import sys

import typst

if __name__ == "__main__":
    template, output = sys.argv[1:]
    typst.compile(
        template,
        output=output,
        format="pdf",
        sys_inputs={"form": sys.stdin.buffer.read().decode()},
        ignore_system_fonts=True,
        pdf_tags=False,
    )
