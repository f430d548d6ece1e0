"""The dock panel, from which studies are run and their results are browsed."""
