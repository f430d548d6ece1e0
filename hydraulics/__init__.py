"""The water physics, free of GIS and of output. Heads and lengths are in m, flows in L/s and bores in mm.

A *draw* is a fire flow that is taken at an outlet on top of the model's demands. Nodes and links are indices into
a network's lists, and *base* is the solution without any draw.
"""
