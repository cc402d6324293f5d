"""Surface waves: seismograms over the observed ones, the fits of an inversion, its paths and its profiles."""
