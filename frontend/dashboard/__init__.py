"""The experimenter's dashboard, on the Django admin."""
