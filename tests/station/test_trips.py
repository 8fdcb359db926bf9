import asyncio
import threading

from acqd.station.trips import Trips


async def test_jobs_of_one_moment_share_a_thread_and_keep_their_own_outcomes():
    trips = Trips()
    jobs = [threading.get_ident, lambda: 1 / 0, lambda: "unwanted", threading.get_ident]
    futures = [trips.take(job) for job in jobs]
    futures.pop(2).cancel()
    first, error, last = await asyncio.gather(*futures, return_exceptions=True)
    assert first == last != threading.get_ident()
    assert isinstance(error, ZeroDivisionError)


async def test_a_slow_job_does_not_hold_up_a_later_trip():
    trips, release = Trips(), threading.Event()
    slow = trips.take(lambda: release.wait(30))
    await asyncio.sleep(0)
    await trips.take(release.set)
    assert await slow
