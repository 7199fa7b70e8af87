"""The SCM champion: one plan for the rest of the game values every part and PC."""
