"""The line on which each key of a TOML text stands, which tomllib does not tell."""

import re

_PART = r"""(?:"[^"\n]*"|'[^'\n]*'|[\w-]+)"""
_KEY = rf"{_PART}(?:[ \t]*\.[ \t]*{_PART})*"
_HEADING, _ENTRY = re.compile(rf"\s*\[\s*({_KEY})\s*\]\s*(?:#.*)?$"), re.compile(rf"\s*({_KEY})\s*=")


def places_in(text: str, label: str) -> dict[str, str]:
    """By dotted key, as "plant.toml, line 12". The key "" gives the file alone."""
    places, table = {"": label}, ""
    for number, line in enumerate(text.split("\n"), 1):
        if found := _HEADING.match(line):
            key = table = _dotted(found[1])
        elif found := _ENTRY.match(line):
            key = f"{table}.{_dotted(found[1])}".lstrip(".")
        else:
            continue
        places.setdefault(key, f"{label}, line {number}")
    return places


def _dotted(key: str) -> str:
    return ".".join(part.strip("\"'") for part in re.findall(_PART, key))
