"""What a route can ask for: `def flag(database: DatabaseDep, user: UserDep)`."""

from typing import Annotated

from fastapi import Depends, Request

from acqd.store.database import Database


def database_of(request: Request) -> Database:
    database: Database = request.app.state.database
    return database


def user_of(request: Request) -> str:
    """Who makes a change, for `trail.Author(user, reason)`. A name is as given at the login."""
    if name := getattr(request.state, "name", None):
        return f"{name} (web)"
    return f"web ({request.client.host})" if request.client else "web"


DatabaseDep = Annotated[Database, Depends(database_of)]
UserDep = Annotated[str, Depends(user_of)]
