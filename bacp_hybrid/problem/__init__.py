"""What an instance, a plan and an objective are. Imports no other part of the package."""
