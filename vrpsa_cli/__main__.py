"""The program's entry. It answers Ctrl-C in one line, even while the rest is being imported."""

import gc
import signal
import sys


def run() -> None:
    interrupted = False

    def interrupt(*_: object) -> None:
        nonlocal interrupted
        interrupted = True
        raise KeyboardInterrupt

    gc.set_threshold(50_000)  # collecting more often finds little, and slows the imports
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, interrupt)
    try:
        from vrpsa_cli.cli.main import main

        main(prog_name="vrpsa")
    except (KeyboardInterrupt, Exception):  # a package that is cut short may raise anything
        if not interrupted:
            raise
        print("Interrupted.", file=sys.stderr)
        sys.exit(130)


if __name__ == "__main__":
    run()
