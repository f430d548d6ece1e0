"""The sprinkler pipework inside a building, after L. Jensen, Lund TVIT-7008 (2006)."""
