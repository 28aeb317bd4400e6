"""Files in and out: one module per format, over one text decoder."""
