"""Types for a strategy's options, which a name's values are checked against."""

from typing import Annotated

from msgspec import Meta

Share = Annotated[float, Meta(ge=0, le=1)]
Amount = Annotated[float, Meta(ge=0, le=1e6)]
Positive = Annotated[float, Meta(ge=0.001, le=1e6)]
Change = Annotated[float, Meta(ge=-1e6, le=1e6)]
Days = Annotated[int, Meta(ge=0, le=200)]
Count = Annotated[int, Meta(ge=1, le=200)]
