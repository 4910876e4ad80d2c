"""The word-by-word reader, its strategies and the events that it emits."""
