"""The sentences that several studies share."""
