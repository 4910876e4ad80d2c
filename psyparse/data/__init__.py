"""Stimuli, reading-time files and public data sets."""
