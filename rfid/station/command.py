"""`spanwise station`, which needs neither Django's settings, a database nor a data folder."""

import os
import signal
import sys
import time
from argparse import ArgumentParser
from urllib.parse import urlsplit

from rfid.reader import Reader
from rfid.station.desk import Desk
from rfid.station.link import Link, StationError

HELP = "Serves the reader on this computer to a portal elsewhere."


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--server", required=True, metavar="URL", help="the portal's address")
    parser.add_argument("--token", default="", help="your API token; better given as SPANWISE_TOKEN")
    parser.add_argument("--reader", default="", metavar="NAME", help="part of the name of the reader to use")
    parser.add_argument("--ca-file", metavar="FILE", help="a plant's own certificate authority, as PEM")


def main(arguments: list[str]) -> None:
    parser = ArgumentParser(prog="spanwise station", description=HELP)
    add_arguments(parser)
    run(**vars(parser.parse_args(arguments)))


def run(*, server: str, token: str, reader: str, ca_file: str | None) -> None:
    token = (token or os.environ.get("SPANWISE_TOKEN", "")).strip()
    if not token:
        raise StationError("Create a token on your account page, and give it as SPANWISE_TOKEN or --token.")
    link = Link(server=server, token=token, ca_file=ca_file)
    address = urlsplit(server)
    if address.scheme == "http" and address.hostname not in ("localhost", "127.0.0.1", "::1"):
        _say("Warning: with http:// the token crosses the network unencrypted.")
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    Desk(link=link, reader=Reader(reader), say=_say).run()


def _say(message: str) -> None:
    # A drive's code must neither steer the terminal nor fail on its encoding.
    text = "".join(character if character.isprintable() else " " for character in message)
    encoding = sys.stdout.encoding or "ascii"
    text = text.encode(encoding, "replace").decode(encoding)
    sys.stdout.write(f"{time.strftime('%H:%M:%S')} {text}\n")
    sys.stdout.flush()
