"""From a design in Python to the same inputs on an emulated Cortex-M4F."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from pathwise import mpc, simulate
from problems import assert_near, cart


def quadrotor() -> mpc.Solver:
    """The states are position, angles, velocity and rates. Roll and pitch have soft limits."""
    a, b = np.eye(12, k=6), np.zeros((12, 4))
    a[6, 4], a[7, 3] = 9.81, -9.81
    b[8:] = [[1, 1, 1, 1], [0, -12, 0, 12], [-12, 0, 12, 0], [1, -1, 1, -1]]
    controller = mpc.Solver(12, 4, 10, 2, dtype=np.float32)
    controller.set_continuous_model(a, b, 0.1)
    controller.set_state_weight(np.repeat([10, 1, 1, 0.1], 3))
    controller.set_input_weight(0.1)
    controller.set_input_limits(-1, 1)
    controller.set_output_matrix(np.eye(12)[3:5])
    controller.set_output_limits(-0.25, 0.25)
    controller.set_output_penalties(1000)
    controller.set_state_reference([3, 2, 2, *[0] * 9])
    return controller


def output_of(*command: object) -> str:
    run = subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=600)
    assert run.returncode == 0, run.stdout + run.stderr
    return run.stdout


def test_the_quadrotor_gets_the_same_inputs_in_qemu(checkout: Path, tmp_path: Path) -> None:
    for tool in ("cmake", "arm-none-eabi-g++", "qemu-system-arm"):
        if not shutil.which(tool):
            pytest.skip(f"there is no {tool}")
    controller = quadrotor()
    mpc.write_header(controller, tmp_path / "quadrotor.hpp")

    def turn_back(tick: int) -> None:
        if tick == 30:
            controller.set_state_reference(0)

    run = simulate(controller, np.zeros(12), 60, before_tick=turn_back)
    assert abs(run.inputs).max() == 1 and abs(run.outputs).max() == pytest.approx(0.25, rel=1e-3)

    board = "mps2-an386"
    output_of(
        *("cmake", "-S", checkout / "lib/python/tests/firmware", "-B", tmp_path),
        *("--toolchain", checkout / "toolchains/cortex-m4f.cmake"),
        *("-DCMAKE_BUILD_TYPE=MinSizeRel", f"-DPATHWISE_BOARD={board}"),
    )
    output_of("cmake", "--build", tmp_path)
    log = output_of(checkout / "toolchains/emulate", board, tmp_path / "flight.elf")
    ticks = [line.replace("[", "").replace("]", "").split() for line in log.splitlines()]
    assert [tick[0] for tick in ticks] == run.statuses == ["optimal"] * 60
    assert_near(np.array([tick[1:] for tick in ticks], float).T, run.inputs, 1e-3)


def test_a_refused_header_leaves_no_file(tmp_path: Path) -> None:
    controller = cart()
    with pytest.raises(ValueError, match="name"):
        mpc.write_header(controller, tmp_path / "cart.hpp", name="2 carts")
    controller.set_input_limits(1, -1)
    with pytest.raises(ValueError, match=r"input_limits\[0, 0\]"):
        mpc.write_header(controller, tmp_path / "cart.hpp")
    assert not list(tmp_path.iterdir())
