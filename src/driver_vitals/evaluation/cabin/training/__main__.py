"""python -m driver_vitals.evaluation.cabin.training DATA models/NAME.json"""

import argparse
from functools import partial
from multiprocessing import Pool
from pathlib import Path

from sklearn.metrics import roc_auc_score
from threadpoolctl import threadpool_limits

from driver_vitals.evaluation.cabin.training import rhythms, silences
from driver_vitals.evaluation.cabin.training.fit import Example, fit

NETWORKS = {
    "heart_likeness": (rhythms.examples, rhythms.WINDOWS),
    "pulse_ended": (silences.examples, silences.DRIVES),
}


def _drawn(name: str, data: Path, seed: int) -> list[Example]:
    with threadpool_limits(1):
        return list(NETWORKS[name][0](data, seed))


def main() -> None:
    parser = argparse.ArgumentParser(description="Fit one of the vibration detector's networks.")
    parser.add_argument("data", type=Path)
    parser.add_argument("out", type=Path, help=f"a JSON file named {' or '.join(NETWORKS)}")
    arguments = parser.parse_args()
    if (name := arguments.out.stem) not in NETWORKS:
        parser.error(f"{arguments.out}: name it {' or '.join(NETWORKS)}")
    with Pool() as pool:
        draws = pool.map(partial(_drawn, name, arguments.data), range(NETWORKS[name][1]), 10)
    tried = [example for draw in draws[::4] for example in draw]
    rest = [example for n, draw in enumerate(draws) if n % 4 for example in draw]
    network = fit(rest)
    auroc = roc_auc_score([label for _, label in tried], [network.llr(x) for x, _ in tried])
    print(f"{len(rest) + len(tried)} examples; AUROC {auroc:.3f} on a quarter of the draws")
    fit([example for draw in draws for example in draw]).save(arguments.out)


if __name__ == "__main__":
    main()
