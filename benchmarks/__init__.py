"""Speed beside peers. `python -m benchmarks [topic ...]` rewrites docs/benchmarks.md's table."""
