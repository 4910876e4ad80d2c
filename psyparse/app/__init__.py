"""The workbench in the browser. It calls the public functions, and has no analysis of its own."""
