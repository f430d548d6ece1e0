"""Criticality analysis: what each hydrant gives with a pipe, or a valve segment, out of service."""
