import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

HOME = Path(__file__).parent.parent


@pytest.mark.parametrize("page", ["README.md", "../../docs/python.md"])
def test_the_snippets_of_a_page_run_in_order(page: str) -> None:
    blocks = re.findall(r"```python\n(.*?)```", (HOME / page).read_text(), re.DOTALL)
    assert blocks
    exec("\n".join(blocks), {})


def test_the_notebook_runs_and_mdanalysis_agrees_with_rb() -> None:
    notebook = nbformat.read(HOME / "water.ipynb", as_version=4)
    check = "assert 0.26 < peak < 0.29 and abs(peer_peak - peak) < 0.01 and gap < 1e-5, (peak, peer_peak, gap)"
    notebook.cells.append(nbformat.v4.new_code_cell(check))
    NotebookClient(notebook, timeout=120, kernel_name="python3").execute()
