"""How the bundled grammar and links are made from public sources. Nothing here runs in use."""
