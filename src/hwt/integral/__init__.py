"""What a user asks for: expressions, parameters and the contour."""
