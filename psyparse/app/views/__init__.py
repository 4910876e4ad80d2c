"""The page: each view's fields, and the jobs that they ask for."""
