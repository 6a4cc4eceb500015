import argparse

from benchmarks import commands, comparing, servers

parser = argparse.ArgumentParser(prog="python -m benchmarks")
parser.add_argument("--sizes", type=int, nargs="+", default=[100_000, 1_000_000, 5_000_000])
parser.add_argument("--runs", type=int, default=3, help="how often each command is timed")
parser.add_argument("--only", choices=["commands", "comparing", "servers"])
options = parser.parse_args()

peer_time = commands.measure(options.sizes, options.runs) if options.only in (None, "commands") else 0.0
if options.only in (None, "comparing"):
    comparing.measure([1_000_000, 4_000_000])
if options.only in (None, "servers"):
    servers.measure(options.sizes, options.runs, peer_time)
