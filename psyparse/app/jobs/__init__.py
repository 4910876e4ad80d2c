"""The work behind each view, which runs in a process of its own and knows nothing of Shiny."""
