"""Experiments, sessions, votes and the respondent API."""
