"""Readers of what experiment software writes. Each gives one row for each timed display."""
