"""What an integrand does towards infinity or a singular point, and the last stretch of the path there."""
