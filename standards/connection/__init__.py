"""The assessment of whether a building may connect its sprinkler system to the mains."""
