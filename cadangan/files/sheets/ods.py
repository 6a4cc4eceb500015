"""OpenDocument spreadsheets, parsed here so that repeated cells are counted before they are made."""

from functools import partial
from itertools import chain, repeat
from xml.parsers import expat
from zipfile import ZipFile

from cadangan.files import limits
from cadangan.files.sheets.blocks import Sheet, blocks_of
from cadangan.files.sheets.formats import declares_entities, password_protected

_CELL_TAGS = ("table-cell", "covered-table-cell")
_SPACE_TAGS = ("p", "s", "tab", "line-break")


def ods_sheets(archive: ZipFile, cell_limit: int) -> list[Sheet]:
    if "META-INF/manifest.xml" in archive.namelist():
        with archive.open("META-INF/manifest.xml") as manifest:
            if b"encryption-data" in manifest.read(limits.MEGABYTE):
                raise password_protected()
    content = _Content(cell_limit)
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = _refuse_doctype
    parser.StartElementHandler, parser.EndElementHandler = content.start, content.end
    parser.CharacterDataHandler = content.text
    with archive.open("content.xml") as part:
        while data := part.read(limits.MEGABYTE):
            parser.Parse(data)
    parser.Parse(b"", True)
    return content.sheets


def _refuse_doctype(*_declaration: object) -> None:
    raise declares_entities()


class _Content:
    """Collects sheets from the parser's events. Empty cells and rows are only counted until a filled one follows."""

    def __init__(self, cell_limit: int) -> None:
        self.sheets: list[Sheet] = []
        self._cell_limit = cell_limit
        self._earlier_cells = self._text_size = self._comment_depth = 0
        self._cell: dict[str, str] | None = None
        self._pieces: list[str] = []
        self._start_sheet("")
        self._start_row(1)

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        if tag == "annotation" or self._comment_depth:
            self._comment_depth += 1
        elif tag in _CELL_TAGS:
            self._cell, self._pieces = attributes, []
        elif tag in _SPACE_TAGS:
            self.text(" ")
        elif tag == "table-row":
            self._start_row(max(int(attributes.get("table:number-rows-repeated", 1)), 1))
        elif tag == "table":
            self._start_sheet(attributes.get("table:name", ""))

    def text(self, text: str) -> None:
        if self._cell is not None and not self._comment_depth:
            self._pieces.append(text)

    def end(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        if self._comment_depth:
            self._comment_depth -= 1
        elif tag in _CELL_TAGS and self._cell is not None:
            self._end_cell(self._cell)
            self._cell = None
        elif tag == "table-row":
            self._end_row()
        elif tag == "table":
            blocks = list(blocks_of(chain.from_iterable(repeat(*run) for run in self._runs), self._height))
            self.sheets.append(Sheet(self._name, partial(iter, blocks)))
            self._earlier_cells += self._height * self._width

    def _start_sheet(self, name: str) -> None:
        self._name = name
        self._runs: list[tuple[list[object], int]] = []
        self._height = self._width = self._blank_rows = 0

    def _start_row(self, repeats: int) -> None:
        self._row: list[object] = []
        self._row_repeats, self._blank_cells = repeats, 0

    def _end_cell(self, attributes: dict[str, str]) -> None:
        repeats = max(int(attributes.get("table:number-columns-repeated", 1)), 1)
        value = _value(attributes, "".join(self._pieces).strip())
        if value == "":
            self._blank_cells += repeats
            return
        limits.check_columns(len(self._row) + self._blank_cells + repeats)
        self._row += [""] * self._blank_cells + [value] * repeats
        self._blank_cells = 0
        self._text_size += len(str(value)) * repeats * self._row_repeats

    def _end_row(self) -> None:
        if not self._row:
            self._blank_rows += self._row_repeats
            return
        self._runs += [([], self._blank_rows), (self._row, self._row_repeats)]
        self._height += self._blank_rows + self._row_repeats
        self._width, self._blank_rows = max(self._width, len(self._row)), 0
        limits.check_cells(self._earlier_cells + self._height * self._width, self._cell_limit)
        limits.check_unpacked_size(self._text_size)


def _value(attributes: dict[str, str], shown: str) -> object:
    if attributes.get("calcext:value-type") == "error":
        return shown or "#N/A"
    if "office:value" in attributes:
        return float(attributes["office:value"])
    if "office:date-value" in attributes:
        return attributes["office:date-value"][:10]
    return attributes.get("office:string-value") or shown
