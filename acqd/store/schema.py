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
    MetaData,
    Table,
    Text,
    UniqueConstraint,
)

from acqd.store.columns import Measured, UtcTime

# SQLite alters a table by copying it, and Alembic can then only find constraints that have names.
metadata = MetaData(
    naming_convention={
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
    }
)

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

# Stored in the order of its key, so that a series lies on neighbouring pages.
results = Table(
    "results",
    metadata,
    Column("instrument", Text, primary_key=True),
    Column("compound", Text, primary_key=True),
    Column("time", UtcTime, primary_key=True),  # the run's start
    Column("run_id", Integer, ForeignKey("runs.id"), primary_key=True, index=True),
    # From the peak; the numbers are null if the compound was not found.
    Column("channel", Text, nullable=False),
    Column("method_id", Integer),  # the version that found the peak
    Column("retention_time_s", Float),
    Column("area", Float),
    Column("height", Float),
    Column("width_s", Float),
    Column("skew", Float),
    *(  # the first two qualifiers over the target
        Column(f"{qualifier}_{measure}_ratio", Float)
        for qualifier in ("q1", "q2")
        for measure in ("retention_time", "area", "height", "width")
    ),
    Column("caution", Text),  # why it is no good sample, in words: "flush", "clipped gap" ...
    # From the records.
    Column("type", Text),
    Column("port", Integer),
    Column("tank", Text),
    Column("flag", Text),  # F or U, by a person
    # From the calculation.
    Column("outlier", Boolean),  # the filter's *
    Column("norm_area", Float),
    Column("norm_height", Float),
    Column("norm_width", Float),
    Column("norm_height_over_area", Float),
    Column("q1_norm_area_ratio", Float),
    Column("q1_norm_height_ratio", Float),
    Column("q2_norm_area_ratio", Float),
    Column("q2_norm_height_ratio", Float),
    Column("concentration", Float),  # the reported one of the next two
    Column("concentration_area", Float),
    Column("concentration_height", Float),
    Column("uncertainty", Float),  # one standard deviation
    Column("uncertainty_95", Float),  # half the width of the 95 % interval
    Column("uncertainty_repeatability", Float),  # these three add in squares to `uncertainty`
    Column("uncertainty_tank", Float),
    Column("uncertainty_fit", Float),
    Column("reason", Text),  # why there is no concentration
    Column("blank", Float),  # the area or height that was subtracted
    Column("fit", Text),  # the nonlinearity's model, coefficients and cal runs, in words
    Column("reported", Text),  # "area" or "height"
    Column("unit", Text),
    Column("scale", Text),
    Column("provisional", Boolean),  # the next standard has yet to run
    Column("before_run_id", Integer),  # the standards on either side
    Column("after_run_id", Integer),
    Column("standard_tank", Text),
    Column("standard_value", Float),  # that tank's, at the time of the run
    Column("stale", Boolean, nullable=False, server_default="1"),
    sqlite_with_rowid=False,
)
