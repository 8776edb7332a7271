"""How the simulated robot explores a building."""
