"""Times smtls beside other tools on Linux, and prints a Markdown table.

`cargo xtask bench` starts it as: run.py XTASK [REAL_FILE...]. z3 must be on PATH; cvc5 and dolmen
may be.
"""

import os
import random
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import NamedTuple

from server import Server

SMTLS = Path(__file__).resolve().parents[2] / "target/release/smtls"
OTHERS = {"cvc5": ["--parse-only"], "dolmen": []}
ROUNDS = 9

Command = list[str | Path]


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def run(command: Command) -> Cost:
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        raise ChildProcessError(f"{command} failed")
    return Cost(time.perf_counter() - start, usage.ru_maxrss / 1024)


def measure(*commands: Command) -> list[Cost]:
    """The medians for each command. They take turns, so a busy spell slows all alike."""
    rounds = [[run(command) for command in commands] for _ in range(ROUNDS)]
    return [
        Cost(median(cost.seconds for cost in costs), median(cost.megabytes for cost in costs))
        for costs in zip(*rounds, strict=True)
    ]


def row(what: str, ours: str, ratio: str = "") -> None:
    print(f"| {what} | {ours} | {ratio} |", flush=True)


def time_row(what: str, seconds: float, z3_seconds: float) -> None:
    ratio = seconds / z3_seconds
    shown = f"{ratio:.2f}" if ratio > 0.05 else f"1/{1 / ratio:.0f}"
    row(what, f"{seconds * 1000:.1f} ms", f"{shown} of z3's time")


def compare_check(name: str, file: Path) -> None:
    # A virtual machine may have given its free memory back to the host, which the first run pays for.
    check: Command = [SMTLS, "check", file]
    first, (seconds, peak), _, (z3_seconds, z3_peak) = measure(
        check, check, ["z3", file], ["z3", file]
    )
    ratios = f"{seconds / z3_seconds:.2f} of z3's {z3_seconds * 1000:.0f} ms"
    ratios += f", {peak / z3_peak:.2f} of its {z3_peak:.0f} MB"
    ratios += f"; {first.seconds / z3_seconds:.2f} of z3's time in a first run"
    for tool in filter(shutil.which, OTHERS):
        try:
            other = run([tool, *OTHERS[tool], file])
            ratios += f"; {seconds / other.seconds:.2f} of {tool}'s time"
        except ChildProcessError:
            ratios += f"; {tool} fails"
    row(f"`check`, {name}", f"{seconds * 1000:.0f} ms, {peak:.0f} MB", ratios)


def edit_wide(file: Path) -> None:
    z3_seconds = measure(["z3", file])[0].seconds
    lines = file.read_text().split("\n")
    choose = random.Random(0).choice
    assertions = [at for at, line in enumerate(lines) if line.startswith("(assert")]
    declarations = [at for at, line in enumerate(lines) if line.startswith("(declare-const const")]
    used = {word.rstrip(")") for line in lines if line[:1] == " " for word in line.split()}
    used_declarations = [at for at in declarations if lines[at].split()[1] in used]
    uses = [at for at, line in enumerate(lines) if "(field_" in line]
    openings = []
    for _ in range(ROUNDS):
        server = Server(SMTLS, file)
        openings.append(server.open_seconds)
        server.close()
    time_row("Opening `wide`", median(openings), z3_seconds)
    server = Server(SMTLS, file)
    for what, places, ending, text in (
        ("An edit to an assertion", assertions, "Ref", "x"),
        ("An edit to a declaration's sort", declarations, "Int", "x"),
        ("An edit to a declaration's name", used_declarations, " Int", "x"),
        ("An unclosed `(`", assertions, "(forall", "("),
        ('An unclosed `"`', assertions, "(forall", '"'),
    ):
        # Deleting the mistake is faster, and is left out.
        chosen = [choose(places) for _ in range(30)]
        times = [server.break_and_mend(at, lines[at].index(ending), text)[0] for at in chosen]
        time_row(what, median(times), z3_seconds)
    for method in ("hover", "definition", "completion"):
        chosen = [choose(uses) for _ in range(30)]
        times = [server.ask(method, at, lines[at].index("(field_") + 4) for at in chosen]
        time_row(f"A {method} request", median(times), z3_seconds)
    row("The server's peak memory so far", f"{server.megabytes('VmHWM'):.0f} MB")
    sizes, late = [], []
    for _ in range(5):
        for _ in range(250):
            server.break_and_mend(choose(assertions), len("(assert "), "unknown ")
            at = choose(declarations)
            late += server.break_and_mend(at, lines[at].index("Int"), "x")[:1]
        sizes.append(f"{server.megabytes('VmRSS'):.0f}")
    row("Its memory after each 1,000 of 5,000 edits", f"{', '.join(sizes)} MB")
    time_row("An edit to a declaration's sort, among the last", median(late[-30:]), z3_seconds)
    server.close()


def edit_deep(file: Path) -> None:
    lines = file.read_text().split("\n")
    at = len(lines) // 2
    server = Server(SMTLS, file)
    times = [t for _ in range(10) for t in server.break_and_mend(at, lines[at].index("ite"), "x")]
    server.close()
    time_row("An edit inside a 1 MB `deep`", median(times), measure(["z3", file])[0].seconds)


def main(xtask: str, real_files: list[str], folder: Path) -> None:
    def make(shape: str, megabytes: int) -> Path:
        file = folder / f"{shape}{megabytes}.smt2"
        with file.open("w") as out:
            subprocess.run([xtask, "generate", shape, str(megabytes)], stdout=out, check=True)
        return file

    print("| what | smtls | ratio |\n|---|---|---|")
    for shape in ("wide", "deep"):
        small = make(shape, 10)
        compare_check(f"10 MB `{shape}`", small)
        (seconds, peak), (large_seconds, large_peak) = measure(
            [SMTLS, "check", small], [SMTLS, "check", make(shape, 100)]
        )
        growth = f"{large_seconds / seconds:.1f} times the time and {large_peak / peak:.1f} times the memory of 10 MB"
        row(f"`check`, 100 MB `{shape}`", f"{large_seconds:.1f} s, {large_peak:.0f} MB", growth)
    for real in map(Path, real_files):
        # z3 is to read the file without solving it.
        lines = real.read_text().split("\n")
        copy = folder / real.name
        copy.write_text("\n".join(x for x in lines if not x.startswith(("(check-sat", "(get-"))))
        compare_check(f"`{real.name}`, {real.stat().st_size / 1e6:.1f} MB", copy)
    edit_wide(folder / "wide10.smt2")
    edit_deep(make("deep", 1))


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1], sys.argv[2:], Path(scratch))
