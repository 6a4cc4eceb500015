import argparse

from benchmarks import (
    closing,
    commands,
    comparing,
    engine,
    experience,
    psak117,
    psak117_chain,
    rate_book,
    reinsurance,
    roll_forward,
    series,
    servers,
    studies,
    varied,
)

MILLION = 1_000_000
PARTS = {
    "profit": lambda: engine.measure_profit_tests(),
    "rate-book": lambda: rate_book.measure(runs),
    "starts": lambda: commands.measure_starts(runs),
    "commands": lambda: commands.measure(sizes, main_size, runs),
    "lifelib": lambda: engine.measure_lifelib(main_size, runs),
    "run-off": lambda: engine.measure_run_off(main_size, runs),
    "workbooks": lambda: commands.measure_workbooks([size for size in sizes if size <= main_size], runs),
    "trajectories": lambda: commands.measure_trajectories(main_size, runs),
    "comparing": lambda: comparing.measure([main_size, 4 * main_size]),
    "varied": varied.measure,
    "varied-month": lambda: varied.measure_a_large_month(main_size),
    "closing": lambda: closing.measure(main_size),
    "experience": lambda: experience.measure(sizes, main_size, runs),
    "roll-forward": lambda: roll_forward.measure(sizes, main_size, runs),
    "reinsurance": lambda: reinsurance.measure(main_size, runs),
    "psak117": lambda: psak117.measure(sizes, main_size, runs),
    "psak117-chain": lambda: psak117_chain.measure(main_size, options.closes),
    "studies": lambda: studies.measure(main_size),
    "series": series.measure,
    "servers": lambda: servers.measure(sizes, main_size, runs),
}

parser = argparse.ArgumentParser(prog="python -m benchmarks")
parser.add_argument("--sizes", type=int, nargs="+", default=[100_000, MILLION, 5 * MILLION])
parser.add_argument("--runs", type=int, default=3, help="how often each command is timed")
parser.add_argument("--closes", type=int, default=60, help="the length of the chain of PSAK 117 closes, from 2")
parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
options = parser.parse_args()
sizes, runs = options.sizes, options.runs
# What is measured at one size only is measured at this.
main_size = max((size for size in sizes if size <= MILLION), default=min(sizes))

for name, measure in PARTS.items():
    if name in options.only:
        measure()
