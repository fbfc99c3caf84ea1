"""The page that takes a respondent through a session."""
