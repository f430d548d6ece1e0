"""GIS in and out: registers, coordinate systems, snapping, GeoPackage, styles and the web map."""
