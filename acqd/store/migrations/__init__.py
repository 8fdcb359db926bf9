"""The history of the schema."""

# Oldest first. Listed here so that opening a current database need not import Alembic.
REVISIONS = ("0001",)

# In the header of every database of ours.
APPLICATION_ID = int.from_bytes(b"acqd")
