"""The script an actuary would write instead: pandas in, a pyliferisk loop, Parquet out.

It gives only the net premium and the net level reserve at the last anniversary, and checks nothing.
Usage: python peer.py BOOK.csv RATES.csv INTEREST DATE OUT.parquet. It prints the seconds spent in the loop.
"""

import sys
import time

import pandas as pd
from pyliferisk import Actuarial, AExn, Ax, Axn, aaxn, nEx

BENEFITS = {"term": Axn, "pure_endowment": nEx, "endowment": AExn, "whole_life": lambda table, x, _n: Ax(table, x)}


def main(book_path: str, rates_path: str, interest: str, date: str, out: str) -> None:
    rates, book, day = pd.read_csv(rates_path), pd.read_csv(book_path, parse_dates=["issue_date"]), pd.Timestamp(date)
    tables = {
        sex: Actuarial(nt=[0, *(1000 * rates[name])], i=float(interest))
        for sex, name in (("M", "male"), ("F", "female"))
    }
    issued = book.issue_date.dt
    book["duration"] = day.year - issued.year - (100 * issued.month + issued.day > 100 * day.month + day.day)
    book["term"] = book.term.fillna(0).astype(int)
    columns = [
        book[name].tolist() for name in ("product", "age", "sex", "sum_assured", "term", "premium_term", "duration")
    ]

    started, premiums, reserves = time.perf_counter(), [], []
    for product, x, sex, assured, n, m, t in zip(*columns, strict=True):
        table, benefit = tables[sex], BENEFITS[product]
        premium = assured * benefit(table, x, n) / aaxn(table, x, m)
        premiums.append(premium)
        reserves.append(assured * benefit(table, x + t, n - t) - (premium * aaxn(table, x + t, m - t) if t < m else 0))
    print(time.perf_counter() - started)
    book[["policy_id", "duration"]].assign(net_premium=premiums, net_level=reserves).to_parquet(out)


if __name__ == "__main__":
    main(*sys.argv[1:])
