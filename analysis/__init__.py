"""Results, charts and the REST exports."""
