"""What everything else rests on: balls, exact numbers, digits, errors, caps on size, files."""
