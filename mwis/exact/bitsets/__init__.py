"""Branch-and-bound on bitsets, for small or dense problems."""
