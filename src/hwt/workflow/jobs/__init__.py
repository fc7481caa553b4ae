"""How a job gets its process: a fork of the run's server, or a Python of its own."""
