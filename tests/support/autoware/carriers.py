"""Lets plain classes stand in for messages, such as Autoware's, whose packages are not built.

rclpy, DDS, the names and the QoS are real. Only the payload differs: it travels as JSON inside a
standard type. Importing this module teaches `Node` to wrap and unwrap it.
"""

import json
from types import SimpleNamespace

from diagnostic_msgs.srv import AddDiagnostics  # a string each way
from rclpy.node import Node
from std_msgs.msg import String


class Carried(SimpleNamespace):
    """Takes the fields that its class annotates, and no others."""

    def __init__(self, **fields):
        assert set(fields) <= set(type(self).__annotations__), fields
        super().__init__(**fields)


def _dump(message):
    return json.dumps(message, default=lambda m: vars(m) if isinstance(m, SimpleNamespace) else 0)


def _load(text):
    return json.loads(text, object_hook=lambda fields: SimpleNamespace(**fields))


def _publisher(create, _, *arguments):
    publisher = create(String, *arguments)
    return SimpleNamespace(
        publish=lambda message: publisher.publish(String(data=_dump(message))), msg_type=String
    )


def _subscription(create, _, topic, callback, profile):
    return create(String, topic, lambda message: callback(_load(message.data)), profile)


def _service(create, kind, name, callback):
    def serve(request, answer):
        answer.message = _dump(callback(_load(request.load_namespace), kind.Response()))
        return answer

    return create(AddDiagnostics, name, serve)


def _client(create, _, name):
    client = create(AddDiagnostics, name)

    def call_async(request):
        call = client.call_async(AddDiagnostics.Request(load_namespace=_dump(request)))
        return SimpleNamespace(
            done=call.done, result=lambda: _load(call.result().message), carrier=call
        )

    return SimpleNamespace(
        call_async=call_async,
        service_is_ready=client.service_is_ready,
        remove_pending_request=lambda call: client.remove_pending_request(call.carrier),
    )


def _teach(method, wrap):
    plain = getattr(Node, method)

    def create(node, *arguments, **options):
        if arguments and issubclass(arguments[0], Carried):
            return wrap(plain.__get__(node), *arguments, **options)
        return plain(node, *arguments, **options)

    setattr(Node, method, create)


_teach("create_publisher", _publisher)
_teach("create_subscription", _subscription)
_teach("create_service", _service)
_teach("create_client", _client)
