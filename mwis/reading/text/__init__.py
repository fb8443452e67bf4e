"""Bytes, compression and scanning."""
