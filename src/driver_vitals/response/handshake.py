"""A request that the vehicle stores: when to send it, when to withdraw it, when to worry."""

from math import inf

CONFIRMATION_S = 2.0


class Handshake:
    """Only a request that this process has made is ever withdrawn."""

    def __init__(self) -> None:
        self.wanted = False
        self.stored: bool | None = None  # what the vehicle last said
        self._ever_wanted = False
        self._changed_s = self._agreed_s = -inf

    def want(self, wanted: bool, now_s: float) -> None:
        if wanted != self.wanted:
            self.wanted, self._ever_wanted = wanted, True
            self._changed_s = self._agreed_s = now_s

    @property
    def is_orphan(self) -> bool:
        """Whether the vehicle holds a request from before this process began."""
        return bool(self.stored) and not self._ever_wanted

    def must_withdraw(self, now_s: float) -> bool:
        # Also unasked for a while, since the vehicle's word may be older than the request.
        recent = now_s - self._changed_s < CONFIRMATION_S
        return self._ever_wanted and not self.wanted and (recent or self.stored is not False)

    def is_overdue(self, now_s: float, *, acting: bool = True) -> bool:
        """Whether the vehicle has disagreed for too long. Call it each step."""
        agreed = (self.stored and acting) if self.wanted else self.stored is False
        if agreed or not self._ever_wanted:
            self._agreed_s = now_s
        return now_s - self._agreed_s > CONFIRMATION_S
