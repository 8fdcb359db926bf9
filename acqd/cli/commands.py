"""The table of commands, as `acqd --help` lists them."""

from collections.abc import Iterator

# Heading -> command -> (its function in acqd.cli, or one for each second word; a one-line summary).
# Each module is imported on every call, so it leaves its heavy imports to the function. The
# function's docstring is the command's own help, and ends with "Example: acqd NAME ...".
SECTIONS: dict[str, dict[str, tuple[str | dict[str, str], str]]] = {
    "Start here": {
        "demo": ("demo:demo", "Watch a simulated station, with nothing to configure."),
        "init": ("init:init", "Write a commented station and method to start from."),
    },
    "Run a station": {
        "check": ("check:check", "Try the configuration, database, devices and broker."),
        "run": ("run:run", "Acquire, detect peaks, store and publish them."),
        "status": ("status:status", "Say whether all is well."),
        "watch": ("watch:watch", "Show the live events on a broker."),
        "pause": ("control:pause", "Hold the sequence before its next run."),
        "stop": ("control:stop", "Close the instrument after this run."),
        "resume": ("control:resume", "Go on after a pause or a stop."),
        "noise": ("noise:noise", "List each channel's noise, day by day."),
        "backup": ("backup:backup", "Make a verified copy of the database."),
        "restore": ("backup:restore", "Put a backup in the place of the database."),
    },
    "Work on files": {
        "info": ("info:info", "Describe the traces, scans and spectra in files."),
        "integrate": ("integrate:integrate", "Find and measure peaks."),
        "tune": ("tune:tune", "Derive a method from a trace."),
        "blank": ("blank:blank", "Print a method that subtracts a blank run."),
        "spectrum": ("spectrum:spectrum", "Process a mass spectrum."),
        "replay": ("replay:replay", "Send a recorded run through the daemon's pipeline."),
    },
    "Stored runs and results": {
        "serve": ("serve:serve", "Review a database in a browser."),
        "runs": ("runs:runs", "List the stored runs."),
        "show": ("show:show", "Show one run with its peaks, or write a report of it."),
        "import": ("importing:import_runs", "Put recorded runs into the database."),
        "export": ("export:export", "Write stored runs as standard files."),
        "reprocess": ("reprocess:reprocess", "Bring stale results up to date."),
        "results": ("results:results", "List or plot concentrations, means and precision."),
        "curve": ("curve:curve", "Fit a calibration curve, and read samples from it."),
    },
    "What results are derived from": {
        "method": (
            {"add": "method:add", "list": "method:listing", "show": "method:show"},
            "Add and look up the methods of stored runs.",
        ),
        "ports": (
            {"load": "records:load_ports", "show": "records:show_ports"},
            "Load or print what was on each inlet, and when.",
        ),
        "standards": (
            {"load": "records:load_standards", "show": "records:show_standards"},
            "Load or print the tanks' concentrations.",
        ),
        "calibration": (
            {"load": "records:load_calibration", "show": "records:show_calibration"},
            "Load or print how concentrations are calculated.",
        ),
        "flags": (
            {"load": "records:load_flags", "show": "records:show_flags"},
            "Load or print the range flags.",
        ),
        "flag": ("flag:flag", "Flag runs, or a range of time."),
        "history": ("history:history", "List the changes to methods, logs and flags."),
        "undo": ("history:undo", "Undo one of those changes."),
    },
}


def _functions() -> Iterator[tuple[str, str]]:
    for commands in SECTIONS.values():
        for name, (places, _) in commands.items():
            if isinstance(places, str):
                yield name, places
            else:
                yield from ((f"{name} {word}", place) for word, place in places.items())


COMMANDS = {words: f"acqd.cli.{place}" for words, place in _functions()}
SUMMARIES = {name: text for each in SECTIONS.values() for name, (_, text) in each.items()}
