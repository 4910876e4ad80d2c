"""The checks: named assumptions about English that rules of phrases cannot state."""
