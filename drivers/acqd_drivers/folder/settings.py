"""The table of the `folder` link."""

from datetime import date

from pydantic import Field, StrictFloat

from acqd.validation import Settings

CENTURY_S = 100 * 365.25 * 86_400


class FolderSettings(Settings):
    path: str = Field(min_length=1)
    pattern: str = Field("*", min_length=1)
    since: date | None = None
    poll_s: StrictFloat = Field(5.0, gt=0)
    settle_s: StrictFloat = Field(10.0, ge=0)
    clock_correction_s: StrictFloat = Field(0.0, gt=-CENTURY_S, lt=CENTURY_S)
