"""Runs, their points, spectra, peaks and results, the records, the outbox and the health."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

_RESULTS: list[tuple[type[sa.types.TypeEngine[Any]], str]] = [
    (sa.Integer, "method_id port before_run_id after_run_id"),
    (sa.Text, "caution type tank flag reported unit scale standard_tank reason fit"),
    (sa.Boolean, "outlier provisional"),
    (sa.Float, "retention_time_s area height width_s skew standard_value blank"),
    (sa.Float, "uncertainty_95 uncertainty_repeatability uncertainty_tank uncertainty_fit"),
    (sa.Float, "concentration concentration_area concentration_height uncertainty"),
    (sa.Float, "norm_area norm_height norm_width norm_height_over_area"),
    (sa.Float, "q1_retention_time_ratio q1_area_ratio q1_height_ratio q1_width_ratio"),
    (sa.Float, "q2_retention_time_ratio q2_area_ratio q2_height_ratio q2_width_ratio"),
    (sa.Float, "q1_norm_area_ratio q1_norm_height_ratio q2_norm_area_ratio q2_norm_height_ratio"),
]


def _id() -> sa.Column[int]:
    return sa.Column("id", sa.Integer, primary_key=True)


def _reference(table: str, column: str, target: str, nullable: bool = False) -> sa.Column[int]:
    key = sa.ForeignKey(f"{target}.id", name=f"fk_{table}_{column}")
    return sa.Column(column, sa.Integer, key, nullable=nullable)


def _index(table: str, *columns: str) -> None:
    op.create_index("_".join(["ix", table, *columns]), table, columns)


def upgrade() -> None:
    _create_runs()
    _create_points()
    _create_peaks()
    _create_health()
    _create_records()
    _create_results()


def _create_runs() -> None:
    op.create_table(
        "methods",
        _id(),
        sa.Column("sha256", sa.Text, nullable=False),
        sa.Column("added", sa.Text, nullable=False),
        sa.Column("toml", sa.Text, nullable=False),
        sa.UniqueConstraint("sha256", name="uq_methods_sha256"),
    )
    op.create_table(
        "runs",
        _id(),
        sa.Column("instrument", sa.Text, nullable=False),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("state", sa.Text, nullable=False),
        sa.Column("started", sa.Text, nullable=False),
        sa.Column("ended", sa.Text),
        sa.Column("type", sa.Text),
        sa.Column("port", sa.Integer),
        sa.Column("sample", sa.Text),
        sa.Column("source", sa.Text),
        _reference("runs", "method_id", "methods", nullable=True),
        sa.Column("flush", sa.Boolean, nullable=False, server_default="0"),
        sa.Column("identity", sa.Text),
        sa.UniqueConstraint("name", "instrument", name="uq_runs_name_instrument"),
        sqlite_autoincrement=True,
    )
    _index("runs", "state")
    _index("runs", "started")
    _index("runs", "identity")
    _index("runs", "instrument", "state")
    op.create_table(
        "method_updates",
        _reference("method_updates", "run_id", "runs"),
        _reference("method_updates", "origin_id", "methods"),
        _reference("method_updates", "method_id", "methods"),
        sa.PrimaryKeyConstraint("run_id"),
    )


def _create_points() -> None:
    op.create_table(
        "channels",
        _id(),
        _reference("channels", "run_id", "runs"),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("unit", sa.Text),
        sa.Column("rate_hz", sa.Float),
        sa.Column("lsb", sa.Float),
        sa.Column("clip_level", sa.Float),
        sa.Column("points", sa.Integer, nullable=False),
        sa.Column("monitor_noise", sa.Float),
        sa.Column("noise", sa.Float),
        sa.Column("method_toml", sa.Text),
        sa.Column("time_estimated", sa.Boolean, nullable=False, server_default="0"),
        sa.Column("scans", sa.Boolean, nullable=False, server_default="0"),
        sa.Column("segments_s", sa.JSON, nullable=False, server_default="[]"),
        sa.UniqueConstraint("run_id", "name", name="uq_channels_run_id_name"),
    )
    op.create_table(
        "chunks",
        _id(),
        _reference("chunks", "channel_id", "channels"),
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("points", sa.Integer, nullable=False),
        sa.Column("start_s", sa.Float),
        sa.Column("end_s", sa.Float),
        sa.Column("data", sa.LargeBinary, nullable=False),
    )
    _index("chunks", "channel_id", "kind")
    op.create_table(
        "gaps",
        _id(),
        _reference("gaps", "channel_id", "channels"),
        sa.Column("start_s", sa.Float, nullable=False),
        sa.Column("end_s", sa.Float, nullable=False),
        sa.Column("reason", sa.Text, nullable=False),
    )
    _index("gaps", "channel_id")


def _create_peaks() -> None:
    op.create_table(
        "peaks",
        _id(),
        _reference("peaks", "channel_id", "channels"),
        sa.Column("retention_time_s", sa.Float, nullable=False),
        sa.Column("start_s", sa.Float, nullable=False),
        sa.Column("end_s", sa.Float, nullable=False),
        sa.Column("area", sa.Float),
        sa.Column("height", sa.Float),
        sa.Column("width_s", sa.Float),
        sa.Column("skew", sa.Float),
        sa.Column("signal_to_noise", sa.Float),
        sa.Column("code", sa.Text, nullable=False),
        sa.Column("baseline_start", sa.Float),
        sa.Column("baseline_end", sa.Float),
        sa.Column("name", sa.Text),
        sa.Column("marks", sa.JSON, nullable=False),
        sa.Column("ion", sa.Float),
        sa.Column("qualifiers", sa.JSON, nullable=False, server_default="[]"),
        sa.Column("confirmed", sa.Boolean),
    )
    _index("peaks", "channel_id")
    _index("peaks", "name", "channel_id")
    op.create_table(
        "processed_spectra",
        _id(),
        _reference("processed_spectra", "run_id", "runs"),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("saved", sa.Text, nullable=False),
        sa.Column("history", sa.JSON, nullable=False),
        sa.Column("profile", sa.Boolean, nullable=False),
        sa.Column("data", sa.LargeBinary, nullable=False),
        sa.UniqueConstraint("run_id", "name", name="uq_processed_spectra_run_id_name"),
    )
    op.create_table(
        "outbox",
        sa.Column("station", sa.Text, primary_key=True),
        sa.Column("sequence", sa.Integer, primary_key=True),
        sa.Column("id", sa.Text, nullable=False),
        sa.Column("topic", sa.Text, nullable=False),
        sa.Column("payload", sa.Text),
    )


def _create_health() -> None:
    op.create_table(
        "alarms",
        sa.Column("instrument", sa.Text, primary_key=True),
        sa.Column("alarm", sa.Text, primary_key=True),
        sa.Column("message", sa.Text, nullable=False),
        sa.Column("raised", sa.Text, nullable=False),
    )
    op.create_table(
        "faults",
        _reference("faults", "run_id", "runs"),
        sa.Column("alarm", sa.Text, nullable=False),
        sa.Column("message", sa.Text, nullable=False),
        sa.PrimaryKeyConstraint("run_id", "alarm"),
    )
    op.create_table(
        "noise_log",
        _id(),
        sa.Column("day", sa.Date, nullable=False),
        sa.Column("instrument", sa.Text, nullable=False),
        sa.Column("channel", sa.Text, nullable=False),
        sa.Column("unit", sa.Text),
        sa.Column("rate_hz", sa.Float),
        sa.Column("runs", sa.Integer, nullable=False),
        sa.Column("median", sa.Float, nullable=False),
        sa.Column("lowest", sa.Float, nullable=False),
        sa.Column("highest", sa.Float, nullable=False),
        sa.Column("norm", sa.Float),
    )
    _index("noise_log", "instrument", "channel", "day")


def _create_records() -> None:
    op.create_table(
        "records",
        sa.Column("kind", sa.Text, primary_key=True),
        sa.Column("key", sa.Text, primary_key=True),
        sa.Column("value", sa.Text, nullable=False),
    )
    op.create_table(
        "changes",
        _id(),
        sa.Column("time", sa.Text, nullable=False),
        sa.Column("user", sa.Text, nullable=False),
        sa.Column("reason", sa.Text),
        sa.Column("summary", sa.Text, nullable=False),
        _reference("changes", "undoes", "changes", nullable=True),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "change_items",
        _reference("change_items", "change_id", "changes"),
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("key", sa.Text, nullable=False),
        sa.Column("before", sa.Text),
        sa.Column("after", sa.Text),
        sa.PrimaryKeyConstraint("change_id", "kind", "key"),
    )


def _create_results() -> None:
    op.create_table(
        "integrations",
        _reference("integrations", "channel_id", "channels"),
        _reference("integrations", "method_id", "methods", nullable=True),
        sa.Column("run_type", sa.Text),
        sa.Column("acquired", sa.Boolean, nullable=False),
        sa.Column("error", sa.Text),
        sa.PrimaryKeyConstraint("channel_id"),
    )
    op.create_table(
        "unchecked",
        _id(),
        sa.Column("instrument", sa.Text, nullable=False),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "held",
        _id(),
        sa.Column("instrument", sa.Text, nullable=False),
        sa.Column("station", sa.Text),
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("payload", sa.JSON, nullable=False),
        sa.Column("ends_run", sa.Integer),
        sa.Column("overtaken", sa.Integer, nullable=False),
    )
    op.create_table(
        "results",
        sa.Column("instrument", sa.Text, nullable=False),
        sa.Column("compound", sa.Text, nullable=False),
        sa.Column("time", sa.Text, nullable=False),
        _reference("results", "run_id", "runs"),
        sa.Column("channel", sa.Text, nullable=False),
        *(sa.Column(name, kind) for kind, names in _RESULTS for name in names.split()),
        sa.Column("stale", sa.Boolean, nullable=False, server_default="1"),
        sa.PrimaryKeyConstraint("instrument", "compound", "time", "run_id"),
        sqlite_with_rowid=False,
    )
    _index("results", "run_id")
