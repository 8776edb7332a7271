"""An entry's folder: making it, validating it and scoring it."""
