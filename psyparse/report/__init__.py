"""Figures, tree drawings and HTML pages."""
