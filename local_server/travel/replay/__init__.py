"""A recorded Travel game: verification, hindsight, tables and the viewer's data."""
