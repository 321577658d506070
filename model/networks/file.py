"""A network read from a user's file."""

import csv
from pathlib import Path

import networkx as nx

from epitrace.model.errors import InputError
from epitrace.model.networks import school  # noqa: F401  (makes its kind known)
from epitrace.model.networks.graph import from_graph
from epitrace.model.networks.network import Network
from epitrace.model.networks.source import NetworkSource
from epitrace.model.options import REQUIRED, option
from epitrace.model.text import decode

HEADER_WORDS = {"source", "from", "node1", "i", "ego"}


class FileNetwork(NetworkSource):
    """An edge list: the first two columns name the two people of a link."""

    kind = "file"
    path: Path = option(REQUIRED, "The file of links.")

    def build(self, run_seed: int) -> Network:
        try:
            lines = decode(self.path.read_bytes()).splitlines()
        except OSError as error:
            raise InputError(f"cannot read {self.path}: {error.strerror}.") from None
        rows = [next(csv.reader([line])) if "," in line else line.split() for line in lines]
        rows = [row[:2] for row in rows if row]
        if not rows or any(len(row) < 2 for row in rows):
            raise InputError(f"{self.path}: every line must name two people.")
        return from_graph(nx.Graph(rows[1:] if rows[0][0].lower() in HEADER_WORDS else rows))
