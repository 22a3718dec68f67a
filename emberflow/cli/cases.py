"""`emberflow cases`."""

from emberflow.cli.streams import reported_failures, write


def cases() -> None:
    """List the built-in cases."""
    from emberflow.studies.case import builtin_cases

    with reported_failures():
        descriptions = builtin_cases()
    width = max(map(len, descriptions))
    write("".join(f"{name:<{width}}  {text}\n" for name, text in descriptions.items()))
