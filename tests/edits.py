"""Changing one row of a plan or an instance, and seeing what comes of it."""

import attrs

import metarail


def edited(document, table, number, **cells):
    rows = list(getattr(document, table))
    rows[number] = attrs.evolve(rows[number], **cells)
    return attrs.evolve(document, **{table: tuple(rows)})


def without(document, table, number):
    rows = list(getattr(document, table))
    del rows[number]
    return attrs.evolve(document, **{table: tuple(rows)})


def with_settings(instance, **settings):
    return attrs.evolve(instance, settings=attrs.evolve(instance.settings, **settings))


def broken_rules(problem, plan):
    return {violation.rule for violation in metarail.check(problem, plan).violations}


def reasons(result):
    """Why each item is left out. All else must keep the rules."""
    assert result.problem.check(result.plan).violations == ()
    return {row.item: row.reason for row in result.plan.left_out}


def searched(problem, **options):
    """By `default`, less its first stage, which solves small instances exactly."""
    return metarail.solve(problem, overrides={"largest": 1}, seed=1, **options)
