"""The compiled pattern search. Editing any file in this folder recompiles it."""
