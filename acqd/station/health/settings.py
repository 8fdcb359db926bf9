"""The `[health]` table of the station file."""

from pydantic import Field, StrictInt

from acqd.validation import Settings


class HealthSettings(Settings):
    # Days of a busy station's points, so that there is time to travel there.
    min_free_mb: float = Field(500.0, ge=0, strict=True)
    # Far more than wait while the broker keeps up.
    outbox_events: StrictInt = Field(1000, ge=1)
    # Longer than a restart of the broker or of its machine.
    outbox_wait_s: float = Field(600.0, gt=0, strict=True)
