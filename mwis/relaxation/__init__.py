"""Prices on cliques: upper bounds, and a guide for search."""
