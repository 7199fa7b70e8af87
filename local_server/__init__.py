"""Game engines and their network front ends."""
