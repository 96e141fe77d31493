"""`default` and `acs-ts` against `exact`, on the 45 shapes of table 4.1 of the timetable paper."""

from statistics import mean

import click

import metarail

TRAINS = [(2, 1), (3, 1), (3, 2), (2, 3), (3, 3), (3, 4), (4, 3), (5, 3), (4, 4), (3, 5)]
SHAPES = [(*trains, sections) for sections in (2, 3, 4, 5) for trains in TRAINS]
SHAPES += [(4, 3, 6), (2, 5, 6), (3, 4, 7), (5, 2, 7), (4, 3, 8)]
RIVALS: dict[str, tuple[str, dict[str, object]]] = {
    "default": ("default", {}),
    "acs-ts": ("acs-ts", {}),
    "acs-ts, table 4.1": ("acs-ts", {"persistence": 0.9, "local_decay": 0.1, "local_target": 5e-6}),
    "acs-ts, scaled trails": (
        "acs-ts",
        {"initial": "auto", "local_target": "auto", "everywhere": False},
    ),
}


@click.command(help=__doc__)
@click.option("--seed", default=1, help="Of the instances and the searches.")
@click.option("--proof-limit", default=60.0, help="Seconds for each run of exact.")
def main(seed: int, proof_limit: float) -> None:
    gaps: dict[str, list[float]] = {name: [] for name in RIVALS}
    seconds: dict[str, list[float]] = {name: [] for name in ["exact", *RIVALS]}
    print("shape", "exact", *RIVALS, sep="\t")
    for number, (east, west, sections) in enumerate(SHAPES):
        shape = {"shape": "paper", "trains": east + west, "forward": east, "stations": sections + 1}
        problem = metarail.generate("timetable", 100 * seed + number, shape)
        proof = metarail.solve(problem, "exact", time_limit=proof_limit, seed=seed)
        seconds["exact"].append(proof.seconds)
        costs = [f"{proof.cost:g}{'' if proof.optimal else ' (unproven)'}"]
        for name, (recipe, overrides) in RIVALS.items():
            result = metarail.solve(problem, recipe, overrides=overrides, seed=seed, threads=1)
            assert result.valid
            costs.append(f"{result.cost:g}")
            seconds[name].append(result.seconds)
            if proof.optimal:
                gaps[name].append(100 * (result.cost / proof.cost - 1))
        print(f"{east}+{west} on {sections}", *costs, sep="\t", flush=True)
    print(f"exact: {len(gaps['default'])} of 45 proven, {mean(seconds['exact']):.2f} s each")
    for name, own in gaps.items():
        hits = sum(abs(gap) < 1e-6 for gap in own)
        print(
            f"{name}: optimal on {hits}, {mean(own):.2f}% above, {mean(seconds[name]):.2f} s each"
        )


if __name__ == "__main__":
    main()
