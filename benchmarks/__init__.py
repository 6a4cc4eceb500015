"""Speed and memory, side by side with a peer. Run `python -m benchmarks`; docs/performance.md has the figures."""
