"""What the studies of chapters 5 to 7 share: one factory, alone with its customers."""
