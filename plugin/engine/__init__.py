"""The set-up and running of the engine, which is the command line in a Python apart from that of QGIS."""
