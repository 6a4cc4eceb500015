"""Inspecting the XML of an xlsx workbook. Patterns are used because a parser would take longer than the reading."""

import posixpath
import re
from collections.abc import Iterator
from pathlib import Path
from zipfile import ZipFile

from cadangan.files import limits
from cadangan.files.sheets.blocks import Sheet
from cadangan.files.sheets.excel import Inspection, excel_sheets
from cadangan.files.sheets.formats import damaged, declares_entities

_CHUNK_BYTES = 1 << 22
_LONGEST_ELEMENT = 1 << 24
_PREFIX = re.compile(rb"<(/?)[\w.-]+:")
_ADDRESS = rb"""\sr\s*=\s*["']([A-Za-z]{1,7})(\d{1,10})["']"""
_FILLED_CELL = re.compile(rb"<c(?=\s)[^<>]*?" + _ADDRESS + rb"[^<>]*+(?<!/)>")
_BARE_CELL = re.compile(rb"<c(?=[\s>/])(?![^<>]*?" + _ADDRESS + rb")")
_ROW_OR_CELL = re.compile(rb"<(row|c)(?=[\s>/])([^<>]*+)>(?:(?=(<f.{0,9000}?|<v.{0,99}?)</c>))?", re.DOTALL)
_REFERENCE = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]*)(\d+)["']""")
_ERROR = re.compile(rb"""t\s*=\s*["']e["']""")
_UNCALCULATED = re.compile(rb"(?:</f>|<f[^<>]*/>)\s*(?:<v\s*/>|<v></v>)?\s*(?:</c>|$)")
_TEXT_RESULT = re.compile(rb"""t\s*=\s*["']str["']""")
_ERROR_TEXT = re.compile(rb"<v>(#[A-Z/0!?_]+)</v>")
_SHARED_USE = re.compile(rb"""t\s*=\s*["']s["'][^<>]*>\s*<v>(\d+)""")
_DECLARED_COUNT = re.compile(rb"""(?:uniqueCount|count)\s*=\s*["'](\d+)""")


def xlsx_sheets(path: Path, archive: ZipFile, cell_limit: int) -> list[Sheet]:
    # Calamine finds parts whatever their case or kind of slash.
    parts = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
    if len(parts) < len(archive.namelist()):
        raise damaged()
    for name in archive.namelist():
        with archive.open(name) as part:
            if name.endswith((".xml", ".rels")) and b"<!DOCTYPE" in part.read(_CHUNK_BYTES).replace(b"\0", b""):
                raise declares_entities()
    targets = _sheet_parts(archive, parts)
    lengths = _shared_lengths(archive, parts.get("xl/sharedstrings.xml"))
    cells: dict[str, int] = {}

    def inspect(index: int, name: str) -> Inspection:
        with ZipFile(path) as reopened:
            found = _inspect(_chunks(reopened, parts[targets[index]], b"<row"), lengths, cell_limit)
        cells[name] = found.height * found.width
        limits.check_cells(sum(cells.values()), 2 * cell_limit)
        return found

    return excel_sheets(path, inspect)


def _sheet_parts(archive: ZipFile, parts: dict[str, str]) -> list[str]:
    from defusedxml.ElementTree import fromstring

    def elements(part: str, tag: str) -> list[dict[str, str]]:
        limits.check_file_size(archive.getinfo(parts[part]).file_size, limits.MAX_SMALL_FILE_BYTES)
        found = fromstring(archive.read(parts[part])).iterfind(f".//{{*}}{tag}")
        return [{name.rpartition("}")[2]: value for name, value in element.items()} for element in found]

    targets = {link["Id"]: link["Target"] for link in elements("xl/_rels/workbook.xml.rels", "Relationship")}
    paths = (targets.get(sheet["id"], "").lower() for sheet in elements("xl/workbook.xml", "sheet"))
    return [posixpath.join("" if path.startswith("xl/") else "xl", path).lstrip("/") for path in paths]


def _chunks(archive: ZipFile, name: str, opening_tag: bytes) -> Iterator[bytes]:
    """A part's XML without namespace prefixes, cut only before the opening tag."""
    rest = b""
    with archive.open(name) as part:
        while data := part.read(_CHUNK_BYTES):
            whole, tag, tail = _PREFIX.sub(rb"<\1", rest + data).rpartition(opening_tag)
            if len(rest := tag + tail) > _LONGEST_ELEMENT:
                raise damaged()
            yield whole
    yield rest


def _shared_lengths(archive: ZipFile, name: str | None) -> list[int]:
    lengths: list[int] = []
    for chunk in _chunks(archive, name, b"<si") if name else ():
        if not lengths:
            limits.check_cells(max(map(int, _DECLARED_COUNT.findall(chunk)), default=0), 2 * limits.MAX_WORKBOOK_CELLS)
        lengths += map(len, chunk.split(b"</si>")[:-1])
        limits.check_cells(len(lengths), limits.MAX_WORKBOOK_CELLS)
    return lengths


def _inspect(chunks: Iterator[bytes], shared_lengths: list[int], cell_limit: int) -> Inspection:
    found, row, text_size = Inspection(), 0, 0
    for chunk in chunks:
        if _BARE_CELL.search(chunk) or _ERROR.search(chunk) or _UNCALCULATED.search(chunk):
            row = _walk(chunk, row, found)
        elif addresses := _FILLED_CELL.findall(chunk):
            letters, numbers = map(set, zip(*addresses, strict=True))
            row = max(map(int, numbers))
            found.height, found.width = max(found.height, row), max(found.width, *map(_column_number, letters))
        found.check(cell_limit)
        # One long shared string is copied into every cell that uses it.
        uses = map(int, _SHARED_USE.findall(chunk))
        text_size += sum(shared_lengths[index] for index in uses if index < len(shared_lengths))
        limits.check_unpacked_size(text_size)
    return found


def _walk(chunk: bytes, row: int, found: Inspection) -> int:
    """The slow way, cell by cell, for errors and for cells that have no address. Returns the last row's number."""
    column = 0
    for tag, attributes, content in _ROW_OR_CELL.findall(chunk):
        reference = _REFERENCE.search(attributes)
        if tag == b"row":
            row, column = int(reference[2]) if reference else row + 1, 0
            continue
        row, column = (int(reference[2]), _column_number(reference[1])) if reference else (row, column + 1)
        if attributes.endswith(b"/"):
            continue
        found.height, found.width = max(found.height, row), max(found.width, column)
        if _ERROR.search(attributes):
            shown = _ERROR_TEXT.search(content)
            found.errors[row - 1][column - 1] = shown[1].decode() if shown else "#N/A"
        elif _UNCALCULATED.search(content) and not _TEXT_RESULT.search(attributes):
            found.errors[row - 1][column - 1] = "#FORMULA"
    return row


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters.upper())))
