"""Parquet files and data frames. Their column names are row 1, as in a spreadsheet."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cadangan.files import limits
from cadangan.files.sheets.blocks import BLOCK_CELLS, Block, Cells, Sheet, cells_of
from cadangan.files.sheets.formats import plain_errors

if TYPE_CHECKING:
    import pandas as pd

_LARGEST_EXACT_WHOLE = 2.0**53


def parquet_sheet(path: Path) -> Sheet:
    return Sheet("", lambda: _parquet_blocks(path))


def frame_sheet(frame: "pd.DataFrame") -> Sheet:
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    return Sheet("", lambda: _frame_blocks(frame))


def _parquet_blocks(path: Path) -> Iterator[Block]:
    from pyarrow.parquet import ParquetFile

    with plain_errors(), ParquetFile(path, pre_buffer=False, buffer_size=limits.MEGABYTE) as file:
        names, height = file.schema_arrow.names, file.metadata.num_rows
        yield _header(names, height)
        done = 0
        for batch in file.iter_batches(BLOCK_CELLS // max(len(names), 1), use_threads=False):
            limits.check_rows(done + len(batch))
            limits.check_unpacked_size(batch.nbytes)
            yield _body(map(_arrow_cells, batch.columns), done, len(batch), height)
            done += len(batch)


def _frame_blocks(frame: "pd.DataFrame") -> Iterator[Block]:
    height, width = frame.shape
    with plain_errors():
        yield _header([" ".join(map(str, name)) if isinstance(name, tuple) else str(name) for name in frame], height)
        step = BLOCK_CELLS // max(width, 1)
        for start in range(0, height, step):
            part = frame.iloc[start : start + step]
            yield _body((_series_cells(series) for _, series in part.items()), start, len(part), height)


def _header(names: list[str], height: int) -> Block:
    limits.check_columns(len(names))
    limits.check_rows(height)
    return Block(np.array([1]), [cells_of([name]) for name in names], progress=0.0)


def _body(columns: Iterable[Cells], done: int, length: int, height: int) -> Block:
    return Block(done + 2 + np.arange(length), list(columns), progress=min((done + length) / max(height, 1), 1.0))


def _series_cells(series: "pd.Series") -> Cells:
    if series.dtype.kind in "iufM" or series.dtype == "string":
        values = pa.array(series, from_pandas=True)
        return _arrow_cells(values.combine_chunks() if isinstance(values, pa.ChunkedArray) else values)
    return cells_of(series.astype(object).where(series.notna(), "").tolist())


def _arrow_cells(values: pa.Array) -> Cells:
    if pa.types.is_dictionary(values.type):
        values = values.dictionary_decode()
    kind = values.type
    if pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind):
        return Cells(_number_text(values).fill_null(""), values.is_valid().to_numpy(zero_copy_only=False))
    if pa.types.is_timestamp(kind):
        values = (pc.local_timestamp(values) if kind.tz else values).cast(pa.date32())
    try:
        text = values.cast(pa.string())
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        # Lists and raw bytes do no harm in a column that is not read, and are refused by row in one that is.
        text = pc.if_else(values.is_valid(), f"<{kind}>", "")
    text.validate(full=True)
    return Cells(text.fill_null(""))


def _number_text(values: pa.Array) -> pa.Array:
    """Whole numbers are written out in full, for they may be policy numbers."""
    if not pa.types.is_floating(values.type):
        return values.cast(pa.string())
    wide = values.cast(pa.float64())
    whole = pc.and_(pc.equal(pc.floor(wide), wide), pc.less_equal(pc.abs(wide), _LARGEST_EXACT_WHOLE))
    digits = pc.if_else(whole, wide, 0.0).cast(pa.int64()).cast(pa.string())
    return digits if pc.all(whole).as_py() else pc.if_else(whole, digits, values.cast(pa.string()))
