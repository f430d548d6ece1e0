"""GIS data and tables, in and out: registers, coordinate systems, snapping, GeoPackage and QGIS styles."""
