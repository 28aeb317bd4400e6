"""Checks what a stored result claims, with no solver."""
