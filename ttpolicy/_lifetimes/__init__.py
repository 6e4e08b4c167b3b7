"""Lifetimes, and the integrals over them that pricing and solving need."""
