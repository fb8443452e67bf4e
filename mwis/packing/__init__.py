"""Items that share resources, solved without listing their conflicts."""
