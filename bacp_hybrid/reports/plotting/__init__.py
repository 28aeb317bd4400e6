"""The plots of `compare` and `bench`: what they show, and a module for each medium."""
