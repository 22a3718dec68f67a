"""`emberflow cases`."""

from emberflow.cli.options import PluginOption, load_plugins, warn
from emberflow.cli.streams import reported_failures, write


def cases(plugins: PluginOption = None) -> None:
    """List the built-in cases, then your own plants."""
    from emberflow.studies.case import builtin_cases
    from emberflow.studies.own_plants.registration import own_cases

    with reported_failures():
        faults = load_plugins(plugins)
        own, refusals = own_cases()
        descriptions = builtin_cases() | own
    warn([*faults, *refusals])
    width = max(map(len, descriptions))
    write("".join(f"{name:<{width}}  {text}".rstrip() + "\n" for name, text in descriptions.items()))
