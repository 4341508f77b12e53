import socket
from ipaddress import ip_address

import boto3
import pytest
from library import serving
from moto.server import ThreadedMotoServer

from deslant.tasks.sources.access import web


@pytest.fixture(autouse=True)
def only_loopback(monkeypatch):
    """No name is looked up and no other address is reached, whatever a document says."""
    look_up, connect = socket.getaddrinfo, socket.socket.connect

    def guarded_look_up(host, port, family=0, type=0, proto=0, flags=0):
        return look_up("127.0.0.1" if host == "localhost" else host, port, family, type, proto, socket.AI_NUMERICHOST)

    def guarded_connect(self, address):
        assert not isinstance(address, tuple) or ip_address(address[0]).is_loopback, address
        return connect(self, address)

    monkeypatch.setattr(socket, "getaddrinfo", guarded_look_up)
    monkeypatch.setattr(socket.socket, "connect", guarded_connect)
    for name in ("DESLANT_TOKEN", "DESLANT_TOKEN_HOST"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture
def library(tmp_path):
    with serving(tmp_path / "library") as own:
        yield own


@pytest.fixture
def hasty(monkeypatch):
    """The same tries, with pauses of a fiftieth."""
    for name in ("_FAULT", "_THROTTLED"):
        tries, pause = getattr(web, name)
        monkeypatch.setattr(web, name, (tries, pause / 50))


@pytest.fixture(scope="session")
def s3(tmp_path_factory):
    """The settings that lead to moto on loopback, and to nothing of the user's."""
    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    nothing = str(tmp_path_factory.mktemp("aws") / "none")
    yield {
        "AWS_ENDPOINT_URL": f"http://127.0.0.1:{server.get_host_and_port()[1]}",
        "AWS_ACCESS_KEY_ID": "dummy",
        "AWS_SECRET_ACCESS_KEY": "dummy",
        "AWS_DEFAULT_REGION": "us-east-1",
        "AWS_EC2_METADATA_DISABLED": "true",
        "AWS_CONFIG_FILE": nothing,
        "AWS_SHARED_CREDENTIALS_FILE": nothing,
    }
    server.stop()


@pytest.fixture
def bucket(s3, monkeypatch, request):
    """A function that stores an object in a new bucket, and returns the bucket's address."""
    for name in ("AWS_PROFILE", "AWS_ENDPOINT_URL_S3", "AWS_SESSION_TOKEN"):
        monkeypatch.delenv(name, raising=False)
    for name, value in s3.items():
        monkeypatch.setenv(name, value)
    keys = {"aws_access_key_id": "dummy", "aws_secret_access_key": "dummy"}
    client, name = boto3.client("s3", endpoint_url=s3["AWS_ENDPOINT_URL"], **keys), f"b{abs(hash(request.node.nodeid))}"
    client.create_bucket(Bucket=name)

    def put(key, data):
        client.put_object(Bucket=name, Key=key, Body=data)
        return f"s3://{name}"

    return put
