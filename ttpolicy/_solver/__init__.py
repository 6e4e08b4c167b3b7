"""Find the best policy, and price any other."""
