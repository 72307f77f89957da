"""Who is served, and what becomes of commands. Every server here listens on loopback."""

import json
import socket
from contextlib import closing
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest

from driver_vitals.core.errors import InputError
from driver_vitals.dashboard.settings import DashboardSettings
from support.dashboard import serving


def ask(rig, method, path, body=None, **headers):
    with closing(HTTPConnection(urlsplit(rig.url).netloc)) as connection:
        connection.request(method, path, body, {k.replace("_", "-"): v for k, v in headers.items()})
        response = connection.getresponse()
        response.text = response.read().decode()
        return response


@pytest.fixture
def rig():
    with serving() as rig:
        yield rig


def test_by_default_only_this_machine_is_served(rig):
    assert rig.url.startswith("http://127.0.0.1:")
    page = ask(rig, "GET", "/")
    assert page.status == 200
    assert "frame-ancestors 'none'" in page.headers["Content-Security-Policy"]


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "192.0.2.1", "vehicle.invalid"])
def test_the_settings_for_any_other_address_need_a_token(host):
    with pytest.raises(InputError, match="token"):
        DashboardSettings(host=host)
    assert DashboardSettings(host=host, token="secret").host == host


@pytest.mark.parametrize("host", ["localhost", "127.0.0.2", "::1"])
def test_the_settings_for_loopback_need_none(host):
    assert not DashboardSettings(host=host).token


@pytest.mark.parametrize("given", [{"host": ""}, {"host": "a b"}, {"token": "two words"}])
def test_a_malformed_host_or_token_is_refused(given):
    with pytest.raises(InputError, match=f"{next(iter(given))} must be"):
        DashboardSettings(**given)


def test_a_token_guards_the_page_the_state_and_the_commands():
    with serving(token="secret") as rig:
        for method, path in [("GET", "/"), ("GET", "/state"), ("POST", "/cancel")]:
            for query in ("", "?token=", "?token=secre", "?token=%E7%A7%98"):
                assert ask(rig, method, path + query).status == 401
        assert not rig.calls
        assert "secret" not in ask(rig, "GET", "/").text + rig.url
        assert ask(rig, "GET", "/?token=secret", Host="vehicle.invalid").status == 200
        assert ask(rig, "POST", "/cancel", Authorization="Bearer secret").status == 200
        assert ask(rig, "POST", "/cancel?token=secret", Origin="http://x.invalid").status == 403
        assert rig.calls == [("cancel", {})]


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://elsewhere.invalid"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec_Fetch_Site": "cross-site"},
        {"Host": "elsewhere.invalid", "Origin": "http://elsewhere.invalid"},
    ],
)
def test_a_command_from_another_origin_is_refused(rig, headers):
    assert ask(rig, "POST", "/cancel", **headers).status == 403
    assert not rig.calls


def test_vitals_are_not_given_to_a_name_that_merely_points_at_loopback(rig):
    assert ask(rig, "GET", "/state", Host="elsewhere.invalid").status == 403
    assert ask(rig, "GET", "/state", Host="localhost:9000").status == 200  # through a tunnel


def test_a_link_cannot_cancel_and_other_services_are_out_of_reach(rig):
    assert ask(rig, "GET", "/cancel").status == 405
    assert ask(rig, "POST", "/driver_button").status == 404
    assert not rig.calls


@pytest.mark.parametrize(
    ("answer", "status"), [((True, "ok"), 200), ((False, "no"), 409), (ConnectionError(), 503)]
)
def test_a_command_reports_what_became_of_it(rig, answer, status):
    rig.answer = answer
    response = ask(rig, "POST", "/release", Origin=rig.url.rstrip("/"))
    assert (response.status, json.loads(response.text)["success"]) == (status, status == 200)


@pytest.mark.parametrize(
    "systolic", ["NaN", "1e999", "9" * 400, '"120"', "true", "null", "[", "{}"]
)
def test_a_malformed_cuff_reading_reaches_no_node(rig, systolic):
    body = f'{{"systolic_mmhg": {systolic}, "diastolic_mmhg": 80}}'
    assert ask(rig, "POST", "/calibrate", body).status == 400
    assert not rig.calls


def test_a_client_that_speaks_no_http_leaves_no_traceback(rig, caplog):
    with socket.create_connection(("127.0.0.1", urlsplit(rig.url).port)) as client:
        client.sendall(b"\x16\x03\x01\x02\x00 a browser trying HTTPS\r\n\r\n")
        client.recv(100)
    assert ask(rig, "GET", "/state").status == 200
    assert "Traceback" not in caplog.text
