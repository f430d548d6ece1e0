"""Water on its way from a hydrant to a fire: hoses, pumps, relays and tankers."""
