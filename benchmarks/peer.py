"""The script an actuary would write instead: pandas in, a pyliferisk loop, Parquet out.

It gives only the net premium and the net level reserve at the last anniversary, and checks nothing.
A book with an `extra_mortality` column gets a table for each row.
Usage: python peer.py BOOK.csv RATES.csv INTEREST DATE OUT.parquet. It prints the seconds spent in the loop.
"""

import sys
import time

import pandas as pd
from pyliferisk import Actuarial, AExn, Ax, Axn, aaxn, nEx

BENEFITS = {"term": Axn, "pure_endowment": nEx, "endowment": AExn, "whole_life": lambda table, x, _n: Ax(table, x)}


def main(book_path: str, rates_path: str, interest: str, date: str, out: str) -> None:
    rates, book, day = pd.read_csv(rates_path), pd.read_csv(book_path, parse_dates=["issue_date"]), pd.Timestamp(date)
    per_mille = {sex: (1000 * rates[name]).tolist() for sex, name in (("M", "male"), ("F", "female"))}

    def table_of(sex: str, extra: float = 0.0) -> Actuarial:
        return Actuarial(nt=[0, *(min(1000.0, rate * (1 + extra)) for rate in per_mille[sex])], i=float(interest))

    if "extra_mortality" in book:
        tables = map(table_of, book.sex.tolist(), book.extra_mortality.tolist())
    else:
        tables = map({sex: table_of(sex) for sex in per_mille}.get, book.sex.tolist())
    issued = book.issue_date.dt
    book["duration"] = day.year - issued.year - (100 * issued.month + issued.day > 100 * day.month + day.day)
    book["term"] = book.term.fillna(0).astype(int)
    columns = [book[name].tolist() for name in ("product", "age", "sum_assured", "term", "premium_term", "duration")]

    started, premiums, reserves = time.perf_counter(), [], []
    for table, product, x, assured, n, m, t in zip(tables, *columns, strict=True):
        benefit = BENEFITS[product]
        premium = assured * benefit(table, x, n) / aaxn(table, x, m)
        premiums.append(premium)
        reserves.append(assured * benefit(table, x + t, n - t) - (premium * aaxn(table, x + t, m - t) if t < m else 0))
    print(time.perf_counter() - started)
    book[["policy_id", "duration"]].assign(net_premium=premiums, net_level=reserves).to_parquet(out)


if __name__ == "__main__":
    main(*sys.argv[1:])
