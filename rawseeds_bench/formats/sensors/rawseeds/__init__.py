"""The files of a RAWSEEDS recording."""
