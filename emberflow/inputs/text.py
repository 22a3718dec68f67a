"""Users' files as bytes and as text, however their editor saved them."""

import codecs
import re
from pathlib import Path

from emberflow.errors import InputError

# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_MARKED_ENCODINGS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_STRAY_BYTE = re.compile(r"[\udc80-\udcff]")


def read_bytes(path: Path, *, max_megabytes: int) -> bytes:
    """The content of a file that is no larger than the limit."""
    limit = max_megabytes * 1_000_000
    try:
        with path.open("rb") as file:
            content = file.read(limit + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file.") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read ({getattr(error, 'strerror', error)}).") from None
    if len(content) > limit:
        raise InputError(f"{path}: the file is larger than the limit of {max_megabytes} MB.")
    return content


def decode(content: bytes, path: Path) -> str:
    """Text with plain newlines and without byte-order marks."""
    text = _decode(content)
    if text is None or "\0" in text:
        raise InputError(f"{path}: this is not a text file. Save it as UTF-8 text.")
    text = text.replace("\ufeff", "").removesuffix("\x1a")  # DOS's end-of-file mark
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _mostly_utf8(content: bytes) -> str | None:
    """UTF-8, in which an older editor may have left a few Windows-1252 characters."""
    text = content.decode("utf-8", "surrogateescape")
    strays = len(_STRAY_BYTE.findall(text))
    if strays and strays >= len(re.findall(r"[^\x00-\x7f]", text)) - strays:
        return None
    return _STRAY_BYTE.sub(lambda stray: bytes([ord(stray[0]) - 0xDC00]).decode("cp1252", "replace"), text)


def _decode(content: bytes) -> str | None:
    encodings = [encoding for mark, encoding in _MARKED_ENCODINGS if content.startswith(mark)]
    if not encodings and content.count(0) > len(content) / 4:
        # Unmarked UTF-16: mostly ASCII, so every other byte is zero.
        encodings = ["utf-16-le" if content[1::2].count(0) > content[::2].count(0) else "utf-16-be"]
    if not encodings and (text := _mostly_utf8(content)) is not None:
        return text
    for encoding in encodings[:1] or ["cp1252"]:
        try:
            return content.decode(encoding)
        except UnicodeDecodeError:
            continue
    if encodings:
        return None
    from charset_normalizer import from_bytes

    match = from_bytes(content).best()
    return None if match is None else str(match)
