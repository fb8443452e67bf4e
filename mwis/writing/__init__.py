"""Graphs and solutions, into files."""
