"""Read and check the workflow's config, and plan its jobs."""
