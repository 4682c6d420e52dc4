"""The authors' own files, unchanged. HOARE2_RLC names a checkout of github.com/ejgallego/HOARe2."""

import os
from pathlib import Path

import pytest

import hoare2

CHECKOUT = os.environ.get("HOARE2_RLC", "")
pytestmark = pytest.mark.skipif(not CHECKOUT, reason="HOARE2_RLC does not name a checkout")

EXAMPLES = "histogram dummysum noisysum two-level-a idc dualquery competitive competitive-b fixedprice fp2 binary"
ACCEPTED = "all array cmonad list mlet pair poly raxiom rel simple termination tuple"


def check(name):
    return hoare2.check(Path(CHECKOUT, f"{name}.rlc"), session=False)


@pytest.mark.parametrize(
    "name", [*(f"examples/popl/{name}" for name in EXAMPLES.split()), *(f"tests/{name}" for name in ACCEPTED.split())]
)
def test_verified(name):
    report = check(name)
    assert (list(report.errors), {d.status for d in report.declarations}) == ([], {"verified"})


@pytest.mark.parametrize("name", ["loop", "match", "precedence", "wf-ass"])
def test_not_verified(name):
    report = check(f"tests/{name}")
    assert report.errors or "failed" in {d.status for d in report.declarations}


def test_two_level_b_passes_a_secret_to_a_plain_binder():
    obligations = [o for d in check("examples/popl/two-level-b").declarations for o in d.obligations]
    assert [(o.line, o.status, "acc" in o.goal) for o in obligations if o.status != "proved"] == [(48, "failed", True)]
