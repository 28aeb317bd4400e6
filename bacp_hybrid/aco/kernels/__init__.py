"""The compiled inner loops. Editing any file in this folder recompiles them all."""
