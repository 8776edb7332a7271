"""Floor plans: loading them, their rooms and their features."""
