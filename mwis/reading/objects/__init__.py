"""Graphs that Python holds."""
