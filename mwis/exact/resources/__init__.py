"""Branch-and-bound by the simplex method, for conflicts that few cliques explain."""
