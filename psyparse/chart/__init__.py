"""CYK, Earley, prefix probabilities and packed forests."""
