"""The half that needs numba. Everything semi-private in numba is used in this package only."""
