"""The twelve programs of the paper's Table 1."""

from pathlib import Path

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"
BOTH_ACCEPT = "histogram dummysum noisysum two-level-a idc dualquery competitive competitive-b fixedprice".split()  # noqa: SIM905
"""Those whose `.rlc` files the authors' checker and this one both accept."""

TWELVE = [EXAMPLES / f"{name}.h2" for name in (*BOTH_ACCEPT, "two-level-b", "binary", "summarization")]
