"""The moves of an earlier plan that have begun."""

import attrs

from metarail_switching.check import check
from metarail_switching.model import Instance, Move, ShiftPlan
from metarail_switching.work import Layout


def begun_moves(
    instance: Instance, layout: Layout, start: ShiftPlan, now: float
) -> dict[str, Move]:
    """By order, less those that the instance no longer allows."""
    orders, engines = (
        {order.id: order for order in instance.orders},
        {e.id for e in instance.engines},
    )
    known = (move for move in start.moves if move.order in orders and move.engine in engines)
    moves = {move.order: move for move in known if move.pickup < now}
    while True:
        own = attrs.evolve(instance, orders=tuple(orders[name] for name in moves))
        violations = check(own, layout, ShiftPlan(tuple(moves.values()))).violations
        if not violations:
            return moves
        broken = {(violation.where, violation.when) for violation in violations}
        moves = {name: m for name, m in moves.items() if (m.engine, m.pickup) not in broken}
