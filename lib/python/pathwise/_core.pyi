from typing import Any

_Shape = tuple[int, int]

class Result:
    def __init__(self, status: int) -> None: ...
    def has_solution(self) -> bool: ...
    def _status(self) -> int: ...
    def _names(self) -> list[str]: ...
    def _error(self) -> tuple[str, str, int, int, int, _Shape, _Shape]: ...

class Engine:
    def __init__(
        self,
        problem: str,
        is_float: bool,
        sizes: tuple[int, ...],
        entries: float,
        result_type: type[Result],
        /,
    ) -> None: ...
    def set(self, name: str, index: int | None, /, *arguments: object) -> None: ...
    def write(self, name: str, text: str, /) -> Any: ...
    def run(
        self,
        name: str,
        iteration_limit: int | None,
        time_limit: float | None,
        tolerance: float | None,
        start: str,
        own_flag: bool,
        /,
        *arguments: object,
    ) -> Any: ...

def solve_qp(
    P: object,
    q: object,
    G: object,
    h: object,
    A: object,
    b: object,
    lb: object,
    ub: object,
    options: tuple[int | None, float | None, float | None] | None,
    result_type: type[Result],
    wants_x: bool,
    /,
) -> Any: ...
def check_size(field: str, entries: float, /) -> None: ...
def parse_mps(text: bytes, file: str, /) -> tuple[dict[str, Any], list[str]]: ...
