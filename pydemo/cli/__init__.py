"""The `pydemo` command. Nothing slow is imported until Ctrl-C is ours to handle."""

from pydemo.cli.interrupt import interruptible


def main(arguments: list[str] | None = None) -> None:
    with interruptible(until_exit=arguments is None) as pressed:
        from pydemo.cli.application import run

        run(arguments, pressed)
