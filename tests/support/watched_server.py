"""`epitrace serve` under watch: python watched_server.py FOLDER ARGUMENTS...

Any attempt to reach another host is stopped and written to FOLDER/outside.txt.
On SIGUSR1, the number of models alive is written to FOLDER/models.txt.
"""

import gc
import signal
import sys
from pathlib import Path

from epitrace.cli import main

FOLDER = Path(sys.argv.pop(1))


def stop_at_loopback(event, arguments):
    if event == "socket.getaddrinfo":
        host = arguments[0]
    elif event == "socket.connect" and isinstance(arguments[1], tuple):
        host = arguments[1][0]
    else:
        return
    if host not in ("127.0.0.1", "::1", "localhost"):
        with (FOLDER / "outside.txt").open("a") as file:
            print(host, file=file)
        raise OSError(f"{host} is not this machine")


def count_models(*_):
    gc.collect()
    alive = sum(type(item).__name__ == "EpidemicModel" for item in gc.get_objects())
    (FOLDER / "counting.txt").write_text(str(alive))
    (FOLDER / "counting.txt").replace(FOLDER / "models.txt")


sys.addaudithook(stop_at_loopback)
signal.signal(signal.SIGUSR1, count_models)
main()
