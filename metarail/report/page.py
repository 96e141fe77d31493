"""Fills the report's template."""

from collections.abc import Sequence
from pathlib import Path

import jinja2
from markupsafe import Markup
from plotly.graph_objects import Figure
from plotly.offline import get_plotlyjs

from metarail import summary
from metarail.charts import new_figure
from metarail.files import judge
from metarail.plans import Plan
from metarail.problem import AnyProblem
from metarail.report import require_page_target
from metarail.running.result import Result
from metarail.tables.clock import clock_time
from metarail.tables.contents import Contents
from metarail.tables.output import write_atomically
from metarail.tables.schema import tables_of
from metarail.tables.sheets import as_sheets, plain_text

Rows = list[tuple[str, ...]]


def write_page(problem: AnyProblem, plans: Sequence[Plan], path: Path, run: Result | None) -> None:
    require_page_target(path, [problem.source] if problem.source else [])
    tables = [_tables(problem, plan) for plan in plans]
    _write(
        path,
        problem,
        plans=[_plan_view(problem, *pair, run) for pair in zip(plans, tables, strict=True)],
        differences=_differences(*tables) if len(plans) == 2 else None,
        run=_run_view(run) if run else None,
    )


def write_trade_off(front: Sequence[Result], path: Path) -> None:
    problem = front[0].problem
    points = [problem.objectives(result.plan) for result in front]
    count, amount = points[0]
    figure = new_figure(f"The trade-off between {count} and {amount}", 420)
    figure.add_scatter(
        x=[p[count] for p in points], y=[p[amount] for p in points], mode="lines+markers"
    )
    figure.update_xaxes(title_text=count, tickvals=[point[count] for point in points])
    figure.update_yaxes(title_text=amount)
    rows = [
        tuple(map(summary.amount, (*p.values(), r.cost)))
        for p, r in zip(points, front, strict=True)
    ]
    _write(path, problem, trade_off=(_chart_data(figure), [(count, amount, "cost"), *rows]))


def _write(path: Path, problem: AnyProblem, **parts: object) -> None:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    page = environment.get_template("page.html").render(
        {"plans": [], "differences": None, "run": None, "trade_off": None, **parts},
        title=f"{problem.name.capitalize()}: {problem.source.name if problem.source else 'plan'}",
        plotly=Markup(get_plotlyjs()),
    )
    write_atomically(path, page)


def _tables(problem: AnyProblem, plan: Plan) -> dict[str, Rows]:
    sheets = as_sheets(Contents.of(problem.name, plan), clock_time)
    names = tables_of(problem.plan_type)
    return {name: [tuple(map(plain_text, row)) for row in sheets[name]] for name in names}


def _plan_view(
    problem: AnyProblem, plan: Plan, tables: dict[str, Rows], run: Result | None
) -> dict[str, object]:
    verdict = judge(problem, plan)
    return {
        "valid": verdict.valid,
        "headline": summary.headline(verdict, run),
        "lines": summary.plan_lines(problem, plan, verdict),
        "violations": [
            ("rule", "what is wrong"),
            *((v.rule, v.message) for v in verdict.violations),
        ],
        "charts": [_chart_data(figure) for figure in problem.charts(plan)],
        "handouts": {h.title: [h.header, *h.rows] for h in problem.handouts(plan)},
        "tables": {name: rows for name, rows in tables.items() if len(rows) > 1},
    }


def _differences(first: dict[str, Rows], second: dict[str, Rows]) -> dict[str, Rows]:
    """For each table, the rows that only one of the two plans has."""
    differences = {}
    for name, (header, *rows) in first.items():
        ours, theirs = set(rows), set(second[name][1:])
        changed = [("first", *row) for row in rows if row not in theirs]
        changed += [("second", *row) for row in second[name][1:] if row not in ours]
        if changed:
            differences[name] = [("plan", *header), *sorted(changed, key=lambda row: row[1:3])]
    return differences


def _run_view(run: Result) -> dict[str, object]:
    operators = [(str(c.stage), c.name, f"{c.tries:,}", f"{c.successes:,}") for c in run.operators]
    return {
        "search": summary.search_line(run),
        "command": summary.command_line(run.problem.source or "INSTANCE", run.run),
        "chart": _chart_data(_convergence(run)) if run.history else None,
        "operators": [("stage", "operator", "tries", "successes"), *operators],
    }


def _convergence(run: Result) -> Figure:
    seconds, costs = zip(*run.history, (run.seconds, run.history[-1][1]), strict=True)
    figure = new_figure("Best cost during the search", 300)
    figure.add_scatter(
        x=seconds,
        y=costs,
        mode="lines",
        line_shape="hv",
        hovertemplate="%{y:,.8~r} after %{x:.3f} s<extra></extra>",
    )
    figure.update_xaxes(title_text="seconds", rangemode="tozero")
    figure.update_yaxes(title_text="cost")
    return figure


def _chart_data(figure: Figure) -> Markup:
    """JSON that nothing in a user's text can break out of a script element with."""
    return Markup(figure.to_json(engine="json").replace("<", "\\u003c"))
