"""Edge lists and tables."""
