"""The figures of the paper and of a user's study. They take datasets and compute nothing."""
