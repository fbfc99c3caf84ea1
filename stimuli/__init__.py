"""Sources, HRCs, PVSs and the jobs that prepare them. Knows no experiment."""
