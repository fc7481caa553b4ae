"""The asymptotic series at each saddle."""
