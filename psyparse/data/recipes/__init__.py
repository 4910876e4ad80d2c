"""Recipes: every decision about how files of times are read, proposed and then applied."""
