"""A problem in the user's terms: labels and weights."""
