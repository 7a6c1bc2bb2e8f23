"""Speed and quality beside the peers. `python -m benchmarks` runs everything; each module also runs alone."""
