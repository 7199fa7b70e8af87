"""Flight, hotel and ticket prices for TAC Travel."""
