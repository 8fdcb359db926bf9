"""`acqd tune`: the method that a trace suggests."""

from textwrap import indent

from acqd.cli.files import Files
from acqd.cli.options import FilesArgument


def tune(paths: FilesArgument) -> None:
    """Derive a method from a trace, and print it as TOML.

    The output is always one valid method: that of the first trace. Those of further files and
    channels follow as comments, for comparison.

    Example: acqd tune run.cdf > method.toml
    """
    import acqd

    files = Files(paths)
    methods = files.apply(lambda trace: acqd.tune(trace.time_s, trace.signal))
    for number, (path, trace, method) in enumerate(methods):
        heading = _comment(f"Derived from {path}: {trace.channel}\n")
        toml = method.to_toml()
        print(f"\n{heading}{_comment(toml)}" if number else heading + toml, end="")
    files.finish()


def _comment(text: str) -> str:
    return indent(text, "# ")
