"""Getting registered files."""
