"""Reports for a terminal. Each function yields rich renderables and prints nothing."""
