import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

from tests.installation import Remote
from tests.processes import Command

MANUAL = (Path(__file__).parents[2] / "docs/api.md").read_text()


@pytest.mark.skipif(not all(map(shutil.which, ("curl", "jq"))), reason="curl or jq is not installed")
def test_the_manuals_steps_go_from_upload_to_schedule_and_edit(tmp_path):
    steps = "".join(re.findall(r"```sh\n(.*?)```", MANUAL, re.DOTALL))
    with Command(tmp_path, "serve", "--port", "0") as server:
        path = f"{Path(sys.executable).parent}:{os.environ['PATH']}"
        environment = {"KUTAY": server.url, "PASSWORD": server.password, "PATH": path}
        shell = ["bash", "-euo", "pipefail", "-c", steps]
        done = subprocess.run(shell, cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=240)
        assert done.returncode == 0, done.stdout + done.stderr
        with pytest.raises(AssertionError) as refused:
            Remote(server.url, server.password).post("runs/", call=1, seconds="soon")
    moves = json.loads((tmp_path / "plan.json").read_text())["moves"]
    assert len(list(openpyxl.load_workbook(tmp_path / "moves.xlsx").active.rows)) == 1 + len(moves) > 500
    assert '[\n  "departure plan"\n]\n' in done.stdout
    assert '"boxes_done": 1,' in done.stdout
    assert json.loads(str(refused.value)) == json.loads(re.search(r"```json\n(.*?)```", MANUAL, re.DOTALL)[1])
