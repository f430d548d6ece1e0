"""The results of the supply studies: their tables, sentences, charts and report."""
