"""Stores on FTP and SFTP servers of our own, and what a message may say of a URL."""

import asyncio
import os
import subprocess
import sys
import threading
from contextlib import contextmanager
from datetime import datetime

import asyncssh
import fsspec
import pytest
from fsspec.implementations.memory import MemoryFileSystem
from pyftpdlib.authorizers import DummyAuthorizer
from pyftpdlib.handlers import FTPHandler
from pyftpdlib.servers import FTPServer

import pipesweep as ps
from cases import SMALL_GRID, WATER_MAIN, write_study
from pipesweep.store.location import Stamp, locate

STUDY = {"inputs": SMALL_GRID, "outputs": ["diameter"], "block_points": 60}
PASSWORD = "hunter2"


@contextmanager
def ftp(folder):
    class Handler(FTPHandler):
        authorizer, auth_failed_timeout = DummyAuthorizer(), 0

    Handler.authorizer.add_user("me", PASSWORD, str(folder), perm="elradfmw")
    server, stop = FTPServer(("127.0.0.1", 0), Handler), threading.Event()

    def serve():
        while not stop.is_set():
            server.serve_forever(timeout=0.05, blocking=False)
        server.close_all()

    thread = threading.Thread(target=serve)
    thread.start()
    try:
        yield server.address[1]
    finally:
        stop.set()
        thread.join()


@contextmanager
def sftp(folder):
    class Server(asyncssh.SSHServer):
        def password_auth_supported(self):
            return True

        def validate_password(self, username, password):
            return password == PASSWORD

    async def listen():
        return await asyncssh.listen(
            "127.0.0.1",
            0,
            server_factory=Server,
            server_host_keys=[asyncssh.generate_private_key("ssh-ed25519")],
            sftp_factory=lambda channel: asyncssh.SFTPServer(channel, os.fsencode(folder)),
        )

    loop = asyncio.new_event_loop()
    server = loop.run_until_complete(listen())
    thread = threading.Thread(target=loop.run_forever)
    thread.start()
    try:
        yield server.get_port()
    finally:
        loop.call_soon_threadsafe(server.close)
        loop.call_soon_threadsafe(loop.stop)
        thread.join()


@pytest.fixture(params=[ftp, sftp])
def url(request, tmp_path, monkeypatch):
    monkeypatch.delenv("SSH_AUTH_SOCK", raising=False)
    monkeypatch.setenv("HOME", str(tmp_path))  # or paramiko would offer the user's own keys
    (served := tmp_path / "served").mkdir()
    with request.param(served) as port:
        yield f"{request.param.__name__}://me:{PASSWORD}@127.0.0.1:{port}/result.zarr"


def test_a_store_resumes_verifies_and_never_shows_its_password(url, cli, store, tmp_path):
    study = write_study(tmp_path / "s.toml", SMALL_GRID, outputs=["diameter"], block_points=60)
    ran = [cli("run", study, "--out", url, "--part", "1/2"), cli("status", url)]
    ran.append(cli("run", study, "--out", url))
    assert ran[-1].code == 0 and ps.status(url, verify=True).complete
    assert ps.open_result(url).equals(ps.run(study, store))
    ran += [cli("status", url + "x"), cli("export", url, "--out", url + ".csv")]
    ran.append(cli("status", url.replace(PASSWORD, PASSWORD + "x")))
    assert [each.code for each in ran[-3:]] == [2, 2, 1]
    assert "me:***@127.0.0.1" in ran[-1].err
    assert not any(PASSWORD in each.out + each.err for each in ran)


def test_a_file_time_and_tag_are_found_under_azures_names():
    when = datetime(2026, 1, 1)

    class Blobs(MemoryFileSystem):
        def info(self, path, **options):
            return {"size": 3, "last_modified": when, "etag": "0x8D"}

    fsspec.register_implementation("blobs", Blobs, clobber=True)
    assert locate("blobs://x.zarr").stamp("zarr.json") == Stamp(3, when, "0x8D")


def test_a_rename_that_is_refused_for_a_moment_is_tried_again(store, monkeypatch):
    def busy_once(source, target):
        if target not in refused and len(refused) < 4:
            refused.add(target)
            raise PermissionError(13, "Access is denied")
        replace(source, target)

    refused, replace = set(), os.replace
    ps.optimize(**WATER_MAIN)
    monkeypatch.setattr(os, "replace", busy_once)
    ps.run(STUDY, store)
    assert len(refused) == 4 and ps.status(store, verify=True).complete


def test_help_on_an_ascii_terminal():
    command = [sys.executable, "-m", "pipesweep", "size", "--help"]
    ran = subprocess.run(
        command, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "ascii"}
    )
    assert ran.returncode == 0 and b"--flow" in ran.stdout
