"""Posts the outbox's events from a thread, until the server has accepted each."""

import asyncio
import threading
from datetime import datetime, timezone

import aiohttp

from driver_vitals.notification.outbox import Event, Outbox
from driver_vitals.notification.settings import NotifierSettings

# The pause doubles from the first to the longest. A tunnel's end must not cost minutes.
FIRST_PAUSE_S, LONGEST_PAUSE_S = 0.5, 10.0
CLOSING_S = 2.0


def utc_now() -> str:
    return datetime.now(timezone.utc).isoformat(timespec="milliseconds")


class Sender:
    def __init__(self, settings: NotifierSettings, outbox: Outbox) -> None:
        self.problem = ""  # names the host at most
        self.delivered = 0
        self._settings, self._outbox = settings, outbox
        self._closing = False
        self._work = threading.Event()
        self._thread = threading.Thread(target=self._run, name="sender", daemon=True)
        self._thread.start()

    def wake(self) -> None:
        self._work.set()

    def close(self) -> None:
        """One last try. What is left is sent after the next start."""
        self._closing = True
        self.wake()
        self._thread.join(CLOSING_S)

    def _run(self) -> None:
        # One loop for good: `asyncio.run` would wait out a name lookup that hangs.
        loop, pause_s = asyncio.new_event_loop(), FIRST_PAUSE_S
        while True:
            is_last = self._closing
            self._work.clear()
            self.problem = loop.run_until_complete(self._send_waiting())
            if is_last:
                loop.close()
                return
            was_woken = self._work.wait(pause_s if len(self._outbox) else None)
            pause_s = FIRST_PAUSE_S if was_woken else min(2 * pause_s, LONGEST_PAUSE_S)

    async def _send_waiting(self) -> str:
        problem, host = "", self._settings.host
        for event in self._outbox.waiting():
            try:
                status = await self._post(event)
            except asyncio.TimeoutError:
                return f"{host} gave no answer within {self._settings.timeout_s:g} s"
            except (aiohttp.ClientError, OSError, ValueError) as error:
                # Its kind alone: the text can hold the URL.
                return f"cannot reach {host}: {type(error).__name__}"
            if 200 <= status < 300:
                self.delivered += 1
                self._outbox.remove(event)
            else:
                # Never dropped, and never in the way of the next: it may be this event's fault.
                problem = f"{host} answered with status {status}"
            if self._work.is_set():
                break  # a newer event goes first
        return problem

    async def _post(self, event: Event) -> int:
        settings = self._settings
        headers = {"Idempotency-Key": event["id"]}
        if settings.token:
            headers["Authorization"] = f"Bearer {settings.token}"
        timeout = aiohttp.ClientTimeout(total=settings.timeout_s)
        async with (
            aiohttp.ClientSession(timeout=timeout, trust_env=not settings.is_nearby) as session,
            # A redirect would hand the event to a host that the user has not named.
            session.post(
                settings.url,
                json=event | {"sent_utc": utc_now()},
                headers=headers,
                allow_redirects=False,
            ) as answer,
        ):
            return answer.status
