"""The widest of the tables; use it as `schema.results`."""

from sqlalchemy import Boolean, Column, Float, ForeignKey, Integer, Table, Text

from acqd.store.columns import UtcTime
from acqd.store.schema_metadata import metadata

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
