"""Files, signals, cores, memory and launchers' variables."""
