"""The layout that TSPLIB and PathWyse share: "KEY : value" lines, and named sections of numbers."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from .._support.printing import excerpt
from ..errors import InputError
from .numeric import NumberParser, Numbers, is_only_numbers, is_row, starts_with_infinity
from .text import Line, LineError

_FIRST_WORD = re.compile(r"([A-Za-z_]\w*)[\s;]*[:=]?[\s;]*(.*)", re.DOTALL)
_LIKE_A_SETTING = re.compile(
    r"[A-Za-z_][A-Za-z_ ]*[:=]\s*[-+.,0-9]+"  # Max stops: 5
    r"|(?:[A-Z]+|[A-Za-z]+_[A-Za-z_]+)\s+[-+.,0-9]+"  # STOPS 5, max_stops 5
    r"|[A-Z]+_[A-Z_]+\s*[:=].*"  # OPEN_ROUTES: YES
    r"|(?i:[a-z_]+_section):?"
)
_FREE_TEXT = ("NAME", "COMMENT")


@dataclass
class Section:
    start: int
    rows: list[Line] = field(default_factory=list)
    closed: bool = False  # by a line "END"

    @property
    def end(self) -> int:
        return self.rows[-1].number if self.rows else self.start


def split_keyword(text: str) -> tuple[str, str]:
    """A line's keyword in capitals, and the rest. The colon may be missing."""
    before, _, after = text.partition(":")
    spaced = "_".join(before.upper().replace("-", " ").replace("\u2212", " ").split())
    if spaced.isidentifier() and spaced.endswith(("_SECTION", "_TYPE", "_FORMAT", "_TIME", "_WINDOW")):
        first_word = before.split()[0].upper()
        if first_word not in _FREE_TEXT:
            return spaced, after.strip()
    match = _FIRST_WORD.match(text)
    return (match[1].upper(), match[2]) if match else ("", text)


def is_like_a_setting(line: Line) -> bool:
    """Whether a line outside the data could be a constraint, and so must not pass as a title."""
    return _LIKE_A_SETTING.fullmatch(line.text) is not None


class KeywordFile:
    """A file's settings and sections. Any keyword but the given ones is refused: it may be a constraint."""

    def __init__(self, lines: Sequence[Line], settings: Collection[str], sections: Collection[str]) -> None:
        self.settings: dict[str, Line] = {}
        self.sections: dict[str, Section] = {}
        self.comments: list[str] = []
        self._known_settings, self._known_sections = settings, sections
        self._scan(lines)
        rows = [row for section in self.sections.values() for row in section.rows]
        values = [line for key, line in self.settings.items() if key not in _FREE_TEXT and is_row(line)]
        self.parser = NumberParser(values + rows)

    def text(self, key: str) -> str:
        return self.settings[key].text if key in self.settings else ""

    def whole(self, key: str, least: int = 0, default: int | None = None) -> int:
        if key in self.settings:
            return self.parser.whole(self.settings[key], key, least)
        if default is None:
            raise InputError(f"{key} is missing")
        return default

    def numbers(self, key: str, *, infinite: bool = False) -> Numbers:
        return self.parser.parse(self.sections[key].rows if key in self.sections else [], infinite=infinite)

    def _scan(self, lines: Sequence[Line]) -> None:
        section: Section | None = None
        started = ended = False
        for line in lines:
            if section is not None and (is_row(line) or starts_with_infinity(line)):
                section.rows.append(line)
                continue
            key, value = split_keyword(line.text)
            known = key in self._known_settings or key in self._known_sections or key in _FREE_TEXT
            if not started and self._is_title(line, key, known):
                continue
            started = True
            if ended:
                if known or is_only_numbers(line) or is_like_a_setting(line):
                    raise LineError(line.number, "the file goes on after EOF")
            elif key == "END" and section is not None:
                section.closed, section = True, None
            elif key == "EOF":
                ended, section = True, None
            elif known:
                section = self._add(key, Line(line.number, value))
            elif is_row(line):
                raise LineError(line.number, "these numbers belong to no section")
            else:
                cause = "is not supported, and leaving it out could change the answer"
                raise LineError(line.number, f"{excerpt(line.text)} {cause}")

    @staticmethod
    def _is_title(line: Line, key: str, known: bool) -> bool:
        if known:
            # "Vehicles of the north depot" is a title, though it starts with a keyword.
            words = line.text.split()
            return key not in _FREE_TEXT and len(words) > 2 and all(word.isalpha() for word in words[:3])
        return not is_like_a_setting(line)

    def _add(self, key: str, value: Line) -> Section | None:
        if key == "COMMENT":
            self.comments.append(value.text)
        elif key in self.sections:
            raise LineError(value.number, f"{key} was already given on line {self.sections[key].start}")
        elif key in self._known_sections:
            self.sections[key] = Section(value.number, [value] if value.text else [])
            return self.sections[key]
        elif self.settings.setdefault(key, value).text != value.text:
            raise LineError(value.number, f"{key} has another value on line {self.settings[key].number}")
        return None
