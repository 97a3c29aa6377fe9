"""Speed, measured as ratios in one run. Run each with `python -m benchmarks.NAME`."""
