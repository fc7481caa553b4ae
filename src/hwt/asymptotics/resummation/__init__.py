"""A user's own series: its late terms, and its sum by the engine's delta, Pade and H-WT."""
