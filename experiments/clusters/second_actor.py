"""What a second Ray actor adds on two cores: to tabu search, and to a short and a longer proof.

    python -m clusters.second_actor

One worker and two take turns, three times. Every run has its row in `published/rows/`.
"""

import itertools

from published import machines, raw_rows

RUNS = {
    "tai100a": {"method": "rots", "time_limit": 20},
    "ta021": {"method": "bb", "cutoff": 2297, "time_limit": 600},
    "ta023": {"method": "bb", "cutoff": 2326, "time_limit": 600},
}


def main() -> None:
    for (name, options), seed, workers in itertools.product(RUNS.items(), range(3), (1, 2)):
        on_ray = {"workers": workers, "seed": seed, "engine": "ray"}
        raw_rows.save(
            "second_actor", [raw_rows.solved(name, f"on {workers}", name, **options, **on_ray)]
        )
    print(machines.second_actor().to_string(index=False))
    print("The target is 1.7.")


if __name__ == "__main__":
    main()
