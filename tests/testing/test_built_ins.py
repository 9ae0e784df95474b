"""Every built-in method passes every check, and none for want of anything to estimate."""

import pytest

from bradan.core.registry.registry import Registry
from bradan.testing.conformance import Kit

REGISTRY = Registry.discover(built_in_only=True)


@pytest.fixture(scope="module")
def kit():
    return Kit(REGISTRY)


def test_every_built_in_plugin_loads():
    assert REGISTRY.faults == []


@pytest.mark.parametrize("name", REGISTRY.methods)
def test_it_conforms(kit, name):
    findings = kit.check(REGISTRY.methods[name])
    assert findings
    assert [str(finding) for finding in findings if finding.outcome != "passed"] == []
