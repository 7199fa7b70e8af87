"""A recorded SCM game: verification, hindsight, tables and the viewer's data."""
