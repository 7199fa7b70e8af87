"""`tacbot solve`"""

from pathlib import Path
from typing import Annotated

import typer

from tacbot._cli.options import Json
from tacbot._cli.terminal import command_output

app = typer.Typer(help="Solve a problem of your own.", rich_markup_mode=None)


@app.command()
def allocation(file: Annotated[Path, typer.Argument(metavar="FILE")], json: Json = False) -> None:
    """Give clients the best trips that some goods allow."""
    from optimizers.travel.allocation import allocate
    from protocol.travel.rules import STANDARD
    from tacbot._allocation_file import read_allocation
    from tacbot._cli.story import trips_table

    with command_output(json) as output:
        clients, holdings = read_allocation(file)
        best = allocate(clients, holdings)
        output.say(f"Utility {best.utility}")
        output.show(trips_table("Trips", zip(clients, best.trips, strict=True), STANDARD))
        output.json({"value": best.utility, "trips": best.trips})
