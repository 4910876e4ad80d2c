"""How the bundled `english` grammar is built from public sources. Nothing here runs in use."""
