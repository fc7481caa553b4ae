"""An integral's path, drawn over the modulus of its integrand."""
