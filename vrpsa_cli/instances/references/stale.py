"""Drops references whose problem has changed, by an edit of the file or by an option.

A reference holds if the fingerprint of its problem is still one that it was computed for.
"""

import logging
from dataclasses import replace

from vrpsa_cli.formats.instance_file import STAMP
from vrpsa_cli.instances.grid.catalogue import catalogue_stamps
from vrpsa_cli.instances.grid.recipe import recipe_of
from vrpsa_cli.instances.references.fingerprint import stamp
from vrpsa_cli.problem.instance import AV, HDV, Instance, Reference
from vrpsa_cli.problem.rules import knows


def without_stale_references(instance: Instance) -> Instance:
    """What is left gets a new stamp, against which the next change is measured."""
    now, reference = stamp(instance), instance.reference
    if reference != Reference():
        before = _computed_for(instance) if knows("the references", instance) else []
        if now[HDV] not in before:
            cause = "the problem behind them was edited"
            log = logging.getLogger("vrpsa")
            log.info("Dropping the references of %s: %s.", instance.name, cause)
            reference = Reference()
        elif now[AV] not in before:
            reference = reference._replace(av_cost=None)
    return replace(instance, reference=reference, source=instance.source | {STAMP: now})


def _computed_for(instance: Instance) -> list[str]:
    """The stored stamp, or else that of the instance as it was built, as far as that is known."""
    if isinstance(stored := instance.source.get(STAMP), list):
        return stored
    if (rebuilt := catalogue_stamps(instance)) is not None:
        return rebuilt
    if recipe := recipe_of(instance):
        return stamp(replace(instance, av_cost_factor=(recipe.eta1, recipe.eta2)))
    return stamp(instance)
