"""Results as terminal output, tables and HTML pages."""
