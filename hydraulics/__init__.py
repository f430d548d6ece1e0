"""Water physics. Heads and lengths are in m, flows in L/s and bores in mm. No GIS, no printing."""
