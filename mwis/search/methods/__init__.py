"""The ways to search, each behind the `Method` protocol of `mwis.search.arena`."""
