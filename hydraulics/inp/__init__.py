"""The user's model text, in the form that EPANET is given."""
