"""The tables as they are today. A change here needs a migration; see docs/database.md."""

from sqlalchemy import (
    JSON,
    Boolean,
    Column,
    Date,
    Float,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    Table,
    Text,
    UniqueConstraint,
)

from acqd.store.columns import Measured, UtcTime
from acqd.store.schema_metadata import metadata as metadata
from acqd.store.schema_results import results as results

methods = Table(
    "methods",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("sha256", Text, nullable=False, unique=True),
    Column("added", UtcTime, nullable=False),
    Column("toml", Text, nullable=False),
)

runs = Table(
    "runs",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("instrument", Text, nullable=False),
    Column("name", Text, nullable=False),
    Column("state", Text, nullable=False, index=True),
    Column("started", UtcTime, nullable=False, index=True),
    Column("ended", UtcTime),
    Column("type", Text),
    Column("port", Integer),
    Column("sample", Text),
    Column("source", Text),
    Column("method_id", Integer, ForeignKey("methods.id")),
    Column("flush", Boolean, nullable=False, server_default="0"),
    Column("identity", Text, index=True),
    UniqueConstraint("name", "instrument"),
    Index(None, "instrument", "state"),
    sqlite_autoincrement=True,  # an id that was published never comes to mean another run
)

method_updates = Table(
    "method_updates",
    metadata,
    Column("run_id", Integer, ForeignKey("runs.id"), primary_key=True),
    Column("origin_id", Integer, ForeignKey("methods.id"), nullable=False),
    Column("method_id", Integer, ForeignKey("methods.id"), nullable=False),
)

channels = Table(
    "channels",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("run_id", Integer, ForeignKey("runs.id"), nullable=False),
    Column("name", Text, nullable=False),
    Column("unit", Text),
    Column("rate_hz", Float),
    Column("lsb", Float),
    Column("clip_level", Float),
    Column("points", Integer, nullable=False),
    Column("monitor_noise", Float),
    Column("noise", Float),
    Column("method_toml", Text),
    Column("time_estimated", Boolean, nullable=False, server_default="0"),
    Column("scans", Boolean, nullable=False, server_default="0"),
    Column("segments_s", JSON, nullable=False, server_default="[]"),
    UniqueConstraint("run_id", "name"),
)

chunks = Table(
    "chunks",
    metadata,
    Column("id", Integer, primary_key=True),  # rises with time within a channel and kind
    Column("channel_id", Integer, ForeignKey("channels.id"), nullable=False),
    Column("kind", Text, nullable=False),
    Column("points", Integer, nullable=False),
    Column("start_s", Measured),
    Column("end_s", Measured),
    Column("data", LargeBinary, nullable=False),
    Index(None, "channel_id", "kind"),
)

gaps = Table(
    "gaps",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("channel_id", Integer, ForeignKey("channels.id"), nullable=False, index=True),
    Column("start_s", Float, nullable=False),
    Column("end_s", Float, nullable=False),
    Column("reason", Text, nullable=False),
)

peaks = Table(
    "peaks",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("channel_id", Integer, ForeignKey("channels.id"), nullable=False, index=True),
    Column("retention_time_s", Float, nullable=False),
    Column("start_s", Float, nullable=False),
    Column("end_s", Float, nullable=False),
    Column("area", Measured),
    Column("height", Measured),
    Column("width_s", Measured),
    Column("skew", Measured),
    Column("signal_to_noise", Measured),
    Column("code", Text, nullable=False),
    Column("baseline_start", Measured),
    Column("baseline_end", Measured),
    Column("name", Text),
    Column("marks", JSON, nullable=False),
    Column("ion", Float),
    Column("qualifiers", JSON, nullable=False, server_default="[]"),
    Column("confirmed", Boolean),
    Index(None, "name", "channel_id"),
)

processed_spectra = Table(
    "processed_spectra",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("run_id", Integer, ForeignKey("runs.id"), nullable=False),
    Column("name", Text, nullable=False),
    Column("saved", UtcTime, nullable=False),
    Column("history", JSON, nullable=False),
    Column("profile", Boolean, nullable=False),
    Column("data", LargeBinary, nullable=False),
    UniqueConstraint("run_id", "name"),
)

alarms = Table(
    "alarms",
    metadata,
    Column("instrument", Text, primary_key=True),
    Column("alarm", Text, primary_key=True),
    Column("message", Text, nullable=False),
    Column("raised", UtcTime, nullable=False),
)

faults = Table(
    "faults",
    metadata,
    Column("run_id", Integer, ForeignKey("runs.id"), primary_key=True),
    Column("alarm", Text, primary_key=True),
    Column("message", Text, nullable=False),
)

noise_log = Table(
    "noise_log",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("day", Date, nullable=False),
    Column("instrument", Text, nullable=False),
    Column("channel", Text, nullable=False),
    Column("unit", Text),
    Column("rate_hz", Float),
    Column("runs", Integer, nullable=False),
    Column("median", Float, nullable=False),
    Column("lowest", Float, nullable=False),
    Column("highest", Float, nullable=False),
    Column("norm", Float),
    Index(None, "instrument", "channel", "day"),
)

outbox = Table(
    "outbox",
    metadata,
    Column("station", Text, primary_key=True),
    Column("sequence", Integer, primary_key=True),
    Column("id", Text, nullable=False),
    Column("topic", Text, nullable=False),
    Column("payload", Text),  # null in the last event to have left, which keeps the sequence
)

records = Table(
    "records",
    metadata,
    Column("kind", Text, primary_key=True),
    Column("key", Text, primary_key=True),
    Column("value", Text, nullable=False),
)

changes = Table(
    "changes",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("time", UtcTime, nullable=False),
    Column("user", Text, nullable=False),
    Column("reason", Text),
    Column("summary", Text, nullable=False),
    Column("undoes", Integer, ForeignKey("changes.id")),
    sqlite_autoincrement=True,
)

change_items = Table(
    "change_items",
    metadata,
    Column("change_id", Integer, ForeignKey("changes.id"), primary_key=True),
    Column("kind", Text, primary_key=True),
    Column("key", Text, primary_key=True),
    Column("before", Text),  # null where the record was added
    Column("after", Text),  # null where it was removed
)

# What reprocessing last did to a channel. Without a row, its peaks are those found live, if any.
integrations = Table(
    "integrations",
    metadata,
    Column("channel_id", Integer, ForeignKey("channels.id"), primary_key=True),
    Column("method_id", Integer, ForeignKey("methods.id")),
    Column("run_type", Text),
    Column("acquired", Boolean, nullable=False),  # and so not tuned, as a file is
    Column("error", Text),
)

# Instruments whose results have yet to be compared with a change to the records.
unchecked = Table(
    "unchecked",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("instrument", Text, nullable=False),
    sqlite_autoincrement=True,  # a later change always has a higher id
)

# A run's end that waits for its concentrations, and the instrument's events behind it.
held = Table(
    "held",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("instrument", Text, nullable=False),
    Column("station", Text),
    Column("kind", Text, nullable=False),
    Column("payload", JSON, nullable=False),
    Column("ends_run", Integer),
    Column("overtaken", Integer, nullable=False),
)
