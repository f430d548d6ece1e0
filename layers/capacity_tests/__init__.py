"""Tables of capacity tests and hydrant flow tests."""
