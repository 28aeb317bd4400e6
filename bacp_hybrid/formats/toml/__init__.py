"""Our own formats: an instance in TOML, and a rules file to put on top of any instance."""
