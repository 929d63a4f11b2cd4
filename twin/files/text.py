"""From a file's bytes to its text."""

import codecs
import re
import unicodedata
from collections.abc import Iterator
from itertools import chain

from twin.errors import InputError
from twin.files.disk import check_size
from twin.files.options import ReadOptions

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# How other code pages look when they are read as the Western one: long runs of accents, or signs in words.
_NOT_WESTERN = re.compile(
    r"[^\x00-\x7f]{4}|[À-ÿ]{3}|[A-Za-z][¹£¥¾¼¿¯ƒˆ‰†‡˜Ÿ]|[¹³¥¾¼¯ƒˆ‰†‡˜][A-Za-zÀ-ÿ]|[a-ln-z]³"
)
_WESTERN_RUN = re.compile(r"(?<![^\x00-\x7f])[äöüÄÖÜßéèæøåÆØÅ€]++(?![^\x00-\x7f])")


def decode_text(data: bytes, name: str, options: ReadOptions) -> str:
    """The text, with every line ending in a line feed."""
    check_size(len(data), name)
    encoding = _marked_encoding(data) or options.encoding
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeError as error:
        text = "" if encoding else _western_text(data)
        if not text:
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise _not_text(name, line, encoding) from None
        sample = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text)
        options.on_note(
            f"{name} is not UTF-8 and was read as Windows-1252; "
            f"if {sample[0] if sample else ''!r} looks wrong, name its code page with --encoding"
        )
    return _unfenced(_with_line_feeds(text, name))


def decode_blocks(blocks: Iterator[bytes], name: str, options: ReadOptions) -> Iterator[str]:
    """As `decode_text`, for a file that is too large to hold. Each text ends with a whole line."""
    first, second = next(blocks, b""), next(blocks, b"")
    if not second:
        yield decode_text(first, name, options)
        return
    rest = ""
    for text in _decoded(chain([first, second], blocks), _marked_encoding(first), name, options):
        text = rest + text
        # A return at the very end may yet be followed by its line feed.
        end = (text.rfind("\n") if "\n" in text else text.rstrip("\r").rfind("\r")) + 1
        check_size(len(rest := text[end:]), f"{name}, one line")
        yield _with_line_feeds(text[:end], name)
    yield _with_line_feeds(rest, name)


def _decoded(blocks: Iterator[bytes], marked: str | None, name: str, options: ReadOptions) -> Iterator[str]:
    encoding, lines, is_ascii = marked or options.encoding, 0, True
    decoder = codecs.getincrementaldecoder(encoding or "utf-8")()
    for block in chain(blocks, [b""]):
        try:
            text = decoder.decode(block, final=not block)
        except UnicodeError as error:
            if encoding or not is_ascii:
                line = lines + block.count(b"\n", 0, getattr(error, "start", 0)) + 1
                raise _not_text(name, line, encoding) from None
            # It is refused, or found to be Western, as a whole file would be.
            decode_text(b"\n" * lines + block, name, options)
            decoder = codecs.getincrementaldecoder(encoding := "cp1252")()
            text = decoder.decode(block)
        lines, is_ascii = lines + block.count(b"\n"), is_ascii and block.isascii()
        yield text


def _not_text(name: str, line: int, encoding: str | None) -> InputError:
    return InputError.at(
        f"{name}, line {line}",
        f"is not {encoding or 'UTF-8'} text; save it as UTF-8, or name its code page, "
        "as in --encoding cp1250 (Central European) or --encoding cp1251 (Cyrillic)",
    )


def _with_line_feeds(text: str, name: str) -> str:
    if "\0" in text:
        raise InputError.at(name, "is not a text file")
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\r\n", "\n")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _unfenced(text: str) -> str:
    """Without the code fence of the page that it was copied from. The lines keep their numbers."""
    if text.startswith("```") and text.rstrip().endswith("\n```"):
        return text[text.index("\n") : text.rindex("```")]
    return text


def composed(text: str) -> str:
    """One spelling for an accented letter, which macOS writes as two characters."""
    return text if text.isascii() else unicodedata.normalize("NFC", text)


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:200]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) // 4 > 4 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _western_text(data: bytes) -> str:
    """Empty unless it makes sense as Windows-1252."""
    try:
        text = data.decode("cp1252")
    except UnicodeError:
        return ""
    partly_utf8 = not data.decode("utf-8", errors="ignore").isascii()
    return "" if partly_utf8 or _NOT_WESTERN.search(_WESTERN_RUN.sub("a", text)) else text
