"""Prints one line for each way to call the package, as client/README.md describes."""

import inspect
from collections.abc import Callable, Iterator

import jisr


def calls(name: str, function: Callable[..., object]) -> Iterator[str]:
    """Yield each count of positional arguments that the function takes, and each keyword."""
    parameters = inspect.signature(function).parameters.values()
    positional = [each for each in parameters if each.kind <= each.POSITIONAL_OR_KEYWORD]
    required = [each for each in positional if each.default is each.empty]
    for count in range(len(required), len(positional) + 1):
        yield f"{name}({', '.join(each.name for each in positional[:count])})"
    for each in parameters:
        if each.kind is each.KEYWORD_ONLY:
            yield f"{name}({each.name}=)"


def public(owner: object) -> Iterator[tuple[str, object]]:
    """Yield the members whose names have no leading underscore."""
    return ((name, member) for name, member in vars(owner).items() if not name.startswith("_"))


def exports() -> Iterator[str]:
    """Yield the package's own names, with the methods of its classes."""
    for name in jisr.__all__:
        export = getattr(jisr, name)
        yield name
        if inspect.isfunction(export):
            yield from calls(name, export)
        if inspect.isclass(export) and export.__module__.startswith("jisr"):
            yield from calls(name, export)
            yield from methods(name, export)


def methods(name: str, owner: type) -> Iterator[str]:
    """Yield the calls of the methods that a class itself defines."""
    for member_name, member in public(owner):
        if inspect.isfunction(member):
            yield from calls(f"{name}.{member_name}", member)


def rpcs() -> Iterator[str]:
    """Yield each service of a client, and each of its RPCs."""
    for name, service in public(jisr.Client("http://127.0.0.1", "key")):
        for rpc, _ in public(type(service)):
            yield f"Client.{name}.{rpc}"


if __name__ == "__main__":
    print(*exports(), *rpcs(), sep="\n")
