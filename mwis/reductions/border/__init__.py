"""What ranks do about the vertices that they share."""
