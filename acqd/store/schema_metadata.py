"""What the tables are registered with."""

from sqlalchemy import MetaData

# SQLite alters a table by copying it, and Alembic can then only find constraints that have names.
metadata = MetaData(
    naming_convention={
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
    }
)
