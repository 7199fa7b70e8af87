"""Games as environments for reinforcement learning, and policies as strategies."""
