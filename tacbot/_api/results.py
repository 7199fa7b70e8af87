"""The results and errors that several public functions share."""

# ruff: noqa: F403 (`lazy_loader` finds exports inside the package only)
from protocol.errors import *
from protocol.results import *
