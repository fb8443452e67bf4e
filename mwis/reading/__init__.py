"""Whatever a user has, to an `Instance`. The way in is `door`."""
