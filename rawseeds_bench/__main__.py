"""Where the command starts. `python -m rawseeds_bench` stands in for it."""

import gc


def run() -> None:
    # Collecting garbage while modules load finds none, and takes a tenth of a `score`.
    gc.set_threshold(200_000)
    from rawseeds_bench.cli.main import main

    main()


if __name__ == "__main__":
    run()
