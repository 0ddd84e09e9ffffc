"""QPS files."""

import gzip
from pathlib import Path

import numpy as np
import pytest
from pathwise import qp
from problems import known_qp


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_a_written_problem_is_read_back_exactly(tmp_path: Path, dtype: type) -> None:
    known = known_qp()
    known.row_lower[1], known.upper[2] = -np.inf, np.inf
    solver = known.solver(dtype=dtype, quadratic_rows=True)
    solver.set_row_weight(2, 0.1, 0.3)
    qp.write_qps(solver, tmp_path / "tick.qps")
    (tmp_path / "tick.gz").write_bytes(gzip.compress((tmp_path / "tick.qps").read_bytes()))
    read = qp.read_qps(tmp_path / "tick.gz")
    for name in ("hessian", "gradient", "rows", "row_lower", "row_upper", "lower", "upper"):
        assert np.array_equal(getattr(read, name), getattr(known, name).astype(dtype))
    assert (read.row_weights[2], read.quadratic_row_weights[2]) == (dtype(0.1), dtype(0.3))
    assert np.array_equal(read.solver(dtype).solve().x, solver.solve().x)


def test_bad_files_and_problems_are_refused(tmp_path: Path) -> None:
    path = tmp_path / "bad.qps"
    path.write_text("ROWS\n N c\nCOLUMNS\n x c nan\nENDATA\n")
    with pytest.raises(ValueError, match=r"bad\.qps: line 4: 'nan'"):
        qp.read_qps(path)
    with pytest.raises(ValueError, match="hessian: not set"):
        qp.write_qps(qp.Solver(1), path)
    assert path.read_text().startswith("ROWS") and list(tmp_path.iterdir()) == [path]
