import gc

from satconsole import main


def run() -> int:
    """Be the whole program, as `main` is not when another calls it."""
    status = main()
    gc.freeze()  # spares the exit a last search for garbage, which is long with a large catalogue
    return status


if __name__ == "__main__":
    raise SystemExit(run())
