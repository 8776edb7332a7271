"""The corners of a map, and their association with a reference's (D4.1, "Definition of features")."""
