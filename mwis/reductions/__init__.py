"""The reducer: exact rules, the border protocol, peeling and lifting."""
