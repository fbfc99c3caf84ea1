"""Vision tests and their results. Knows no experiment."""
