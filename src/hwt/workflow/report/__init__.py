"""The comparison with the paper: its tables, its claims and the report."""
