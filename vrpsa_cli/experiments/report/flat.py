"""A study as one flat row for each run, which a data frame can take as it is."""

import json
from typing import Any

from vrpsa_cli.experiments.report.collect import Study, StudyRow
from vrpsa_cli.experiments.report.table import Column, Table

FIELDS = "routing_cost", "fixed_cost", "lower_bound", "gap", "peak_controllers", "reason"


def flat_rows(study: Study) -> list[dict[str, Any]]:
    """All rows have the same keys, with None where a run has no value."""
    rows = list(map(_flat, study.rows))
    empty = dict.fromkeys(key for row in rows for key in row)
    return [empty | row for row in rows]


def all_runs(study: Study) -> Table:
    rows = flat_rows(study)
    columns = [Column(key) for row in rows[:1] for key in row]
    return Table("all", "All runs", columns, [list(row.values()) for row in rows], on_request=True)


def _flat(row: StudyRow) -> dict[str, Any]:
    result, parameters = row.result, dict(row.result.parameters)
    flat = {
        "instance": row.instance,
        "method": parameters.pop("method", "unknown"),
        "seed": parameters.pop("seed", None),
        "status": "failed" if result.failed else result.status,
        "total_cost": result.total_cost,
        "seconds": result.seconds,
        **{name: getattr(result, name) for name in FIELDS},
        "avs": row.avs if result.has_plan else None,
        "file": row.file,
    }
    flat |= {f"parameters.{k}" if k in flat else k: v for k, v in parameters.items()}
    return {k: json.dumps(v) if isinstance(v, list | dict) else v for k, v in flat.items()}
