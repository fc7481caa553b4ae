"""The path of integration: checked as it was given, then lowered to where the integrand is small."""
