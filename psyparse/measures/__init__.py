"""From the reader's events to one row a word, and on to milliseconds."""
