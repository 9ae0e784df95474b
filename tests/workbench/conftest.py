import subprocess
import sys
from contextlib import ExitStack

import pytest

from bradan import Project


@pytest.fixture(scope="module")
def serve():
    """Start ``bradan open`` on a folder, or another command that does so, and give its address."""
    with ExitStack() as servers:

        def start(folder, command=None):
            command = command or [sys.executable, "-m", "bradan", "-C", folder, "open"]
            server = subprocess.Popen([*command, "--no-browser"], stdout=subprocess.PIPE, text=True)
            servers.enter_context(server)
            servers.callback(server.terminate)
            return server.stdout.readline().strip()

        yield start


@pytest.fixture
def project(tmp_path):
    """The tutorial's three simulated rivers, not yet assessed."""
    return Project.create(tmp_path / "project", "tutorial-simulated")
