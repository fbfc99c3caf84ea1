"""The place for vision tests and their results. Knows no experiment."""
