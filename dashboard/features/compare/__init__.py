"""Compare: models side by side, their difference or ensemble, and a model composed of their parts."""
