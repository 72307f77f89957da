import matplotlib
import pytest

from driver_vitals.cli import main

matplotlib.use("agg")


@pytest.fixture(scope="package")
def simulated(tmp_path_factory):
    """A drive whose pulse ends at 45 s."""
    folder = tmp_path_factory.mktemp("simulated")
    scenario = ["--scenario", "ventricular_fibrillation", "--onset", "45", "--duration", "60"]
    assert main(["simulate", *scenario, "--out", str(folder)]) == 0
    return folder


@pytest.fixture
def notebook(simulated, tmp_path, monkeypatch):
    """An empty working folder, but for the `drive/` that the examples read."""
    (tmp_path / "drive").symlink_to(simulated)
    monkeypatch.chdir(tmp_path)
    yield tmp_path
    import matplotlib.pyplot as plt

    plt.close("all")
