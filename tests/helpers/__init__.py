"""What several test modules share: oracles, seeded inputs, and ways to run the workflow."""
