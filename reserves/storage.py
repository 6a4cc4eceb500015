"""Reading stored policies, results and files one piece at a time, so that memory does not grow with a portfolio."""

from collections.abc import Iterator
from typing import Any

import pyarrow as pa

from cadangan.files.portfolios import Batch, problems_of
from cadangan.files.writing import from_parquet_bytes, parquet_bytes
from cadangan.problems import Problem
from reserves.models import Block, Portfolio, Valuation


def block_of(batch: Batch, portfolio: Portfolio, index: int) -> Block:
    """Not yet saved."""
    tables = {
        "policies": batch.policies,
        "labels": batch.policies.select(["policy_id", "name"]),
        "problems": batch.problems,
    }
    content = {name: parquet_bytes(table) for name, table in tables.items()}
    return Block(portfolio=portfolio, index=index, good_rows=len(batch.policies), bad_rows=batch.bad_rows, **content)


def block_indexes(portfolio: Portfolio) -> list[int]:
    """Of the blocks that hold any policy."""
    return list(portfolio.blocks.filter(good_rows__gt=0).values_list("index", flat=True))


def policies(portfolio: Portfolio, index: int) -> pa.Table:
    return from_parquet_bytes(portfolio.blocks.values_list("policies", flat=True).get(index=index))


def labels(portfolio: Portfolio, index: int) -> pa.Table:
    return from_parquet_bytes(portfolio.blocks.values_list("labels", flat=True).get(index=index))


def results(valuation: Valuation, index: int) -> pa.Table:
    return from_parquet_bytes(valuation.chunks.values_list("results", flat=True).get(index=index))


def all_results(valuation: Valuation) -> Iterator[pa.Table]:
    return (results(valuation, index) for index in block_indexes(valuation.portfolio))


def problem_tables(portfolio: Portfolio) -> Iterator[pa.Table]:
    for index in list(portfolio.blocks.filter(bad_rows__gt=0).values_list("index", flat=True)):
        yield from_parquet_bytes(portfolio.blocks.values_list("problems", flat=True).get(index=index))


def first_problems(portfolio: Portfolio, count: int) -> list[Problem]:
    found: list[Problem] = []
    for table in problem_tables(portfolio):
        found += problems_of(table[: count - len(found)])
        if len(found) == count:
            break
    return found


def file_content(parts: Any) -> Iterator[bytes]:
    for pk in list(parts.order_by("index").values_list("pk", flat=True)):
        yield bytes(parts.values_list("content", flat=True).get(pk=pk))
