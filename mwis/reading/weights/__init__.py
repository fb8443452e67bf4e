"""Weight schemes and weight files."""
