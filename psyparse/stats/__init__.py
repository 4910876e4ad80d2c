"""Effects, model fits, model comparison and power."""
