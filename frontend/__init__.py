"""What people see: the respondent's pages and the dashboard."""
