"""The check of a pull request."""
