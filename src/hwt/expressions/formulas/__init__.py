"""An integrand as a simplified formula: its algebra, its values in balls, and its terms g exp(phase)."""
