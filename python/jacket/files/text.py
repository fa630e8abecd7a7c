"""The bytes of a text file as lines, in whichever encoding they were written."""

from __future__ import annotations

import codecs

_DASHES = str.maketrans("\u2212\u2013\u2014\u2010", "----", "\x1a\ufeff\u200b")


def decode(content: bytes, *, partial: bool = False) -> str:
    """With `partial`, the content may end within a character."""
    marks = {codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32"}
    marks |= {codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}
    encodings = [name for mark, name in marks.items() if content.startswith(mark)][:1]
    if not encodings and b"\0" in content[:2]:
        encodings = ["utf-16-be" if content[0] == 0 else "utf-16-le"]
    # Numbers are ASCII in every code page, so a wrong guess can only garble a title.
    for encoding in encodings or ["utf-8", "cp1252", "latin-1"]:
        try:
            text = codecs.getincrementaldecoder(encoding)().decode(content, final=not partial)
        except UnicodeError:
            continue
        if "\0" not in text:
            return text.translate(_DASHES)
    raise ValueError("it is neither text nor in another format that is read")


def lines_of(content: bytes) -> list[str]:
    """Python's csv module doubles the carriage return on Windows, and that is one line's end."""
    text = decode(content).replace("\r\r\n", "\n").replace("\r\n", "\n")
    return text.replace("\r", "\n").split("\n")


def printable(text: str) -> str:
    """Text from a file with its control characters escaped, so that a terminal only shows it."""
    return "".join(one if one.isprintable() else repr(one)[1:-1] for one in text)
