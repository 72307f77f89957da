from carriers import Carried


class SendMrmRequest(Carried):
    class Request(Carried):
        request: object

    class Response(Carried):
        status: object
