"""Writes what HGS gives for the paper's 23 instances, so that they stay the same without it.

Usage: python -m benchmarks.paper_references
"""

import json

from benchmarks.common import ROOT, instances
from vrpsa_cli.engines import hgs
from vrpsa_cli.formats.files import write_atomically
from vrpsa_cli.instances.references.compute import PAPER, SEED, reference_key, solve_reference
from vrpsa_cli.problem.instance import KINDS

if __name__ == "__main__":
    assert hgs.INSTALLED
    lines = [
        f'"{reference_key(own, kind, SEED)}": {json.dumps(solve_reference(own, kind)[:4])}'
        for own in instances()
        for kind in KINDS
    ]
    path = ROOT / "vrpsa_cli" / "instances" / "references" / PAPER
    write_atomically(path, "{\n" + ",\n".join(lines) + "\n}\n")
