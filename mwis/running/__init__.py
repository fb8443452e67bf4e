"""One run: place, solve, check, report."""
