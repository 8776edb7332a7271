"""Turn boards into pages."""
