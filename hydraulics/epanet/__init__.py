"""The EPANET toolkit, kept open in memory."""
