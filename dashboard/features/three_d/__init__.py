"""3-D: interfaces as surfaces under the topography, with fences, an isosurface and earthquakes."""
