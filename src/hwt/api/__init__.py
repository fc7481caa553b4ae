"""The public calls, the choice of a method, and what they return."""
