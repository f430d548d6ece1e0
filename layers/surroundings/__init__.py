"""What lies around the network: buildings, roads and terrain."""
