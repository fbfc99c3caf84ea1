from pathlib import Path

import yaml

from tests import factories

ROOT = Path(__file__).parents[2]


def test_the_compose_services_work_together_when_run_natively(installation):
    services = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
    assert set(services) == {"web", "worker", "postgres", "redis"}
    web, worker = services["web"], services["worker"]
    assert (web["environment"], web["volumes"]) == (worker["environment"], worker["volumes"])
    assert "@postgres/" in web["environment"]["DATABASE_URL"]
    assert "//redis" in web["environment"]["REDIS_URL"]

    installation.serve(*(word.replace("0.0.0.0", "127.0.0.1") for word in web["command"][1:]))
    installation.start(*worker["command"][1:])
    installation.load(factories.definition())
    assert {row["state"] for row in installation.export("study", "stimuli.csv")} == {"done"}
