"""The workflow's jobs: one module for each rule, each with a function `run(job)`."""
