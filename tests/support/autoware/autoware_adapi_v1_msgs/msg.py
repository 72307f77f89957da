from carriers import Carried


class MrmRequest(Carried):
    CANCEL, DELEGATE = 1, 2
    sender: str
    strategy: int


class MrmRequestList(Carried):
    requests: list


class MrmState(Carried):
    UNKNOWN, NORMAL, MRM_OPERATING, MRM_SUCCEEDED, MRM_FAILED = range(5)
    NONE, EMERGENCY_STOP, COMFORTABLE_STOP, PULL_OVER = range(1, 5)
    state: int
    behavior: int


class OperationModeState(Carried):
    UNKNOWN, STOP, AUTONOMOUS, LOCAL, REMOTE = range(5)
    mode: int


class ResponseStatus(Carried):
    success: bool
    code: int
    message: str
