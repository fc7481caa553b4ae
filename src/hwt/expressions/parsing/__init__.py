"""Text, numbers and sympy's expressions as trees. Nothing is evaluated here."""
