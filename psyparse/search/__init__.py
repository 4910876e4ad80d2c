"""The naive textbook parsers, for teaching."""
