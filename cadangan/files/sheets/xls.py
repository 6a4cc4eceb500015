"""Inspecting the records of an Excel 97–2003 workbook, which lie in one stream of a compound file."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from struct import unpack_from

import numpy as np

from cadangan.files import limits
from cadangan.files.sheets.blocks import Sheet
from cadangan.files.sheets.excel import Inspection, excel_sheets
from cadangan.files.sheets.formats import damaged, password_protected, wrong_type

_LAST_SECTOR = 0xFFFFFFFA
_MINI_SECTOR_BYTES, _MINI_STREAM_BELOW, _ENTRY_BYTES = 64, 4096, 128
_FORMULA, _END, _PASSWORD, _SHEET, _NUMBER_RUN, _STRINGS, _DIMENSIONS, _FLAG = 6, 10, 47, 133, 189, 252, 512, 517
_CELLS = {_FORMULA, _FLAG, _NUMBER_RUN, 214, 253, 515, 516, 638}
_MOST_ROWS, _MOST_COLUMNS = 65_536, 256
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}


def xls_sheets(path: Path, cell_limit: int) -> list[Sheet]:
    limits.check_unpacked_size(path.stat().st_size)
    stream = _workbook_stream(path.read_bytes())
    inspections = []
    for kind, record in _records(stream, 0):
        if kind == _PASSWORD:
            raise password_protected()
        if kind == _STRINGS and unpack_from("<I", record, 4)[0] > len(stream):
            raise damaged()
        if kind == _SHEET:
            inspections.append(_inspect(stream, unpack_from("<I", record)[0]))
            # Calamine loads every sheet of this format on opening.
            limits.check_cells(sum(found.height * found.width for found in inspections), cell_limit)
    return excel_sheets(path, lambda index, _name: inspections[index])


def _records(stream: bytes, position: int) -> Iterator[tuple[int, bytes]]:
    while True:
        kind, length = unpack_from("<HH", stream, position)
        if kind == _END:
            return
        yield kind, stream[position + 4 : position + 4 + length]
        position += 4 + length


def _inspect(stream: bytes, position: int) -> Inspection:
    found = Inspection()
    for kind, record in _records(stream, position):
        if kind == _DIMENSIONS:
            top, bottom, left, right = unpack_from("<IIHH" if len(record) >= 14 else "<HHHH", record)
            if bottom > _MOST_ROWS or right > _MOST_COLUMNS or (bottom and right and (top >= bottom or left >= right)):
                raise damaged()
        if kind not in _CELLS:
            continue
        row, column = unpack_from("<HH", record)
        last_column = max(column, unpack_from("<H", record, len(record) - 2)[0]) if kind == _NUMBER_RUN else column
        found.height, found.width = max(found.height, row + 1), max(found.width, last_column + 1)
        if kind == _FLAG and record[7]:
            found.errors[row][column] = _ERRORS.get(record[6], "#N/A")
        elif kind == _FORMULA and record[6] == 2 and record[12:14] == b"\xff\xff":
            found.errors[row][column] = _ERRORS.get(record[8], "#N/A")
    return found


def _workbook_stream(data: bytes) -> bytes:
    size = 1 << unpack_from("<H", data, 30)[0]
    tables, directory_start, _, _, mini_table_start, _, index_sector, index_count = unpack_from("<8I", data, 44)
    if size not in (512, 4096) or max(tables, index_count, unpack_from("<I", data, 64)[0]) * size > len(data):
        raise damaged()
    sectors = data[size:]
    table_sectors = _numbers(data[76:512])
    for _ in range(index_count):
        *listed, index_sector = _numbers(sectors[index_sector * size : (index_sector + 1) * size])
        table_sectors += listed
    if index_sector < _LAST_SECTOR:
        raise damaged()
    table = _numbers(b"".join(sectors[sector * size : (sector + 1) * size] for sector in table_sectors[:tables]))
    directory = _chain(sectors, size, table, directory_start)
    entries = {
        directory[start : start + 64].decode("utf-16-le", "replace").partition("\0")[0]: unpack_from(
            "<II", directory, start + 116
        )
        for start in range(0, len(directory), _ENTRY_BYTES)
    }
    if "EncryptedPackage" in entries:
        raise password_protected()
    if not (entry := entries.get("Workbook") or entries.get("Book")):
        raise wrong_type()
    start, length = entry
    mini_start, mini_length = unpack_from("<II", directory, 116)
    if max(length, mini_length) > len(data):
        raise damaged()
    mini_sectors = _chain(sectors, size, table, mini_start)
    mini_table = _numbers(_chain(sectors, size, table, mini_table_start))
    if length < _MINI_STREAM_BELOW:
        return _chain(mini_sectors, _MINI_SECTOR_BYTES, mini_table, start)[:length]
    return _chain(sectors, size, table, start)[:length]


def _numbers(data: bytes) -> list[int]:
    return np.frombuffer(data, "<u4").tolist()


def _chain(sectors: bytes, size: int, table: Sequence[int], sector: int) -> bytes:
    pieces: list[bytes] = []
    while sector < _LAST_SECTOR:
        if max(len(pieces), sector) * size >= len(sectors):
            raise damaged()
        pieces.append(sectors[sector * size : (sector + 1) * size])
        sector = table[sector]
    return b"".join(pieces)
