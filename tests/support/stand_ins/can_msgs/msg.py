from carriers import Carried


class Frame(Carried):
    header: object
    id: int
    is_rtr: bool
    is_extended: bool
    is_error: bool
    dlc: int
    data: list
