"""An integral over a plane of its parameters: its values, its caustic and its Stokes set."""
