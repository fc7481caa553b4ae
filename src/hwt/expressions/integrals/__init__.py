"""An integral as it was written, and as it was checked."""
