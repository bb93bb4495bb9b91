import contextlib
import os
import signal
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

import pytest
from numpy.testing import assert_array_equal
from run_files import argon

import rb


def with_plugin(body: str, top: str = "") -> dict[str, Any]:
    """Argon with a term of no energy, which runs `body` at each evaluation."""
    Path("plugin.mjs").write_text(f"""
        import {{ existsSync, writeFileSync, writeSync }} from "node:fs";
        {top}
        const add = () => {{ {body}; return 0; }};
        const create = () => ({{ parts: [{{ kind: "direct", name: "none", add }}] }});
        const about = {{ name: "mine", source: "A test", citations: [], summary: "" }};
        const method = {{ kind: "force", ...about, options: {{}}, create }};
        export default {{ apiVersion: 1, methods: [method] }};""")
    return argon(6, plugins=["./plugin.mjs"], forces={"lj": {}, "mine": {}})


def is_running(pid: int) -> bool:
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True).stdout.strip()
    return state[:1] not in ("", "Z")


def start_python(run_file: dict[str, Any], code: str) -> tuple["subprocess.Popen[str]", int]:
    """Returns once it has taken a step, with the pid of its rb."""
    # A shell's background jobs inherit that SIGINT is ignored.
    head = "import os, signal, time, rb\nsignal.signal(signal.SIGINT, signal.default_int_handler)\n"
    head += f"s = rb.Simulation({run_file!r})\ns.step()\nprint(s.pid, flush=True)\n"
    python = subprocess.Popen(
        [sys.executable, "-c", head + code],
        stdout=subprocess.PIPE,
        text=True,
        start_new_session=True,
    )
    assert python.stdout
    return python, int(python.stdout.readline())


def test_what_a_plugin_prints_is_shown_and_harms_nothing(capsys: pytest.CaptureFixture[str]) -> None:
    body = 'console.log("Å by log"); writeSync(1, Buffer.from([255, 0, 255])); writeSync(2, "by descriptor")'
    with rb.Simulation(with_plugin("")) as quiet:
        quiet.step(20)
        expected = quiet.positions
    with rb.Simulation(with_plugin(body, 'setInterval(() => process.stdout.write("by timer"), 1);')) as loud:
        for _ in range(20):
            loud.step()
            loud.positions  # noqa: B018
        assert_array_equal(loud.positions, expected)
    printed = capsys.readouterr().err
    assert all(text in printed for text in ("Å by log", "by descriptor", "by timer"))


def test_ctrl_c_stops_the_run_and_it_goes_on_bit_for_bit() -> None:
    code = "try: s.run()\nexcept KeyboardInterrupt: s.step(3); print(s.steps, s.positions.tobytes().hex())"
    python, _ = start_python(argon(), code)
    time.sleep(0.3)
    os.killpg(python.pid, signal.SIGINT)
    steps, positions = python.communicate(timeout=30)[0].split()
    assert int(steps) > 4
    with rb.Simulation(argon()) as uninterrupted:
        uninterrupted.step(int(steps))
        assert uninterrupted.positions.tobytes().hex() == positions


@pytest.mark.parametrize(
    "code", ["time.sleep(60)", "s.run()", "open('stick', 'w'); s.run()", "os.fork(); time.sleep(60)"]
)
def test_rb_ends_when_python_is_killed(code: str) -> None:
    python, pid = start_python(with_plugin('while (existsSync("stick"));'), code)
    time.sleep(0.3)
    assert is_running(pid)
    python.kill()
    try:
        deadline = time.monotonic() + 15
        while is_running(pid) and time.monotonic() < deadline:
            time.sleep(0.05)
        assert not is_running(pid)
    finally:
        Path("stick").unlink(missing_ok=True)
        with contextlib.suppress(ProcessLookupError):
            os.killpg(python.pid, signal.SIGKILL)
        python.communicate()


def test_rb_ends_with_its_simulation() -> None:
    pid = rb.Simulation(argon()).pid
    assert not is_running(pid)
    with rb.Simulation(argon()) as simulation:
        assert is_running(simulation.pid)
    assert not is_running(simulation.pid)
    with pytest.raises(rb.Error, match="closed"):
        simulation.step()


def test_a_process_that_dies_or_never_starts_is_an_error() -> None:
    simulation = rb.Simulation(with_plugin('if (existsSync("die")) { writeSync(2, "farewell"); process.exit(7); }'))
    Path("die").touch()
    for _ in range(2):
        with pytest.raises(rb.Error, match=r"(?s)status 7.*farewell"):
            simulation.step()
    with pytest.raises(rb.Error, match="RB_COMMAND"):
        rb.Simulation(argon(), command=["./absent"])
