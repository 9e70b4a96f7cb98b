"""Follows "Compare your own method" in the current folder. `make wheel-check` runs this file."""

import re
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PAGE = (ROOT / "docs" / "own-method.md").read_text(encoding="utf-8")
FILES = dict(re.findall(r"Save this as `(.+?)`.*?```\w+\n(.*?)```", PAGE, re.DOTALL))

if __name__ == "__main__":
    for name, content in FILES.items():
        Path(name).write_text(content, encoding="utf-8")
    commands = "".join(re.findall(r"```sh\n(.*?)```", PAGE, re.DOTALL))
    printed = subprocess.check_output(["sh", "-ec", commands], text=True)
    assert "18 valid plans, 0 not valid" in printed and "Wilcoxon" in printed, printed
    table = Path("results/mine/records.tex").read_text()
    assert r"\label{tab:records}" in table and r"\textbf{0.00}" in table, table
    assert len(re.findall(r"& record\b", table)) == 3, table
    assert Path("results/mine/convergence.png").exists()
