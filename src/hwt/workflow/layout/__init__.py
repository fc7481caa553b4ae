"""The workflow's files in a user's folder: laying them out, checking them and upgrading them."""
