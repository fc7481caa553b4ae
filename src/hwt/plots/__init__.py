"""The style of all pictures, and those that a call or the command can draw."""
