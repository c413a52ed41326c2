"""Books of positions: reading brokers' files, and carrying positions through adjustments."""
