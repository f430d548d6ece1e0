"""What people read: charts, small maps, reports in HTML and PDF, and the web map."""
