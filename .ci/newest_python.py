"""Prints the newest version of Python that the installed numba supports."""

import re
from importlib.metadata import metadata

classifiers = "\n".join(metadata("numba").get_all("Classifier") or [])
minors = re.findall(r"Python :: 3\.(\d+)", classifiers)
print(f"3.{max(map(int, minors))}")
