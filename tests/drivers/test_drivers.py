"""Drives smtls with pySMT and yosys-smtbmc, as docs/driving.md tells, and compares with z3.

Needs z3, yosys and pySMT. SMTLS names the binary.
"""

import os
import random
import re
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

from pysmt import shortcuts as smt
from pysmt.logics import PYSMT_LOGICS, QF_BV, QF_LIA, QF_NIA
from pysmt.typing import BV8, INT

SMTLS = str(Path(os.environ["SMTLS"]).resolve())
COMMANDS = {
    "by-z3": ["z3", "-in"],
    "by-auto": [SMTLS, "-in"],
    "by-embedded": [SMTLS, "solve", "-", "--solver", "embedded"],
}
for name, command in COMMANDS.items():
    smt.get_env().factory.add_generic_solver(name, command, PYSMT_LOGICS)


def integer_constraint(chance):
    x, y = (smt.Symbol(f"n{chance.randrange(4)}", INT) for _ in range(2))
    return smt.LT(x * chance.randrange(1, 4) + chance.randrange(-3, 9), y)


def word_constraint(chance):
    x, y = (smt.Symbol(f"w{chance.randrange(4)}", BV8) for _ in range(2))
    return smt.BVULT(smt.BVOr(x, smt.BV(chance.randrange(256), 8)), y)


class PySmt(unittest.TestCase):
    def verdicts(self, name, logic, constraint):
        chance, verdicts = random.Random(1), []
        with smt.Solver(name=name, logic=logic) as solver:
            for _ in range(150):
                formula = smt.And(constraint(chance) for _ in range(3))
                solver.push()
                solver.add_assertion(formula)
                verdicts.append(solver.solve())
                if verdicts[-1]:
                    values = {v: solver.get_value(v) for v in formula.get_free_variables()}
                    self.assertTrue(formula.substitute(values).simplify().is_true())
                    # pySMT 0.9.6 leaves the end of a value's line unread, with z3 too.
                    solver.solver_stdout.readline()
                solver.pop()
        return verdicts

    def test_verdicts_are_z3s_and_models_hold(self):
        for logic, constraint in [(QF_LIA, integer_constraint), (QF_BV, word_constraint)]:
            expected = self.verdicts("by-z3", logic, constraint)
            self.assertEqual(set(expected), {True, False})
            for name in ["by-auto", "by-embedded"]:
                self.assertEqual(self.verdicts(name, logic, constraint), expected)

    def test_a_non_linear_problem_gets_a_model(self):
        x, y = smt.Symbol("x", INT), smt.Symbol("y", INT)
        with smt.Solver(name="by-auto", logic=QF_NIA) as solver:
            solver.add_assertion(smt.And(smt.Equals(x * y, smt.Int(391)), x > 1, x < y))
            self.assertTrue(solver.solve())
            self.assertEqual([solver.get_py_value(v) for v in (x, y)], [17, 23])


class Smtbmc(unittest.TestCase):
    def outcome(self, define, mode, solver):
        with tempfile.TemporaryDirectory() as folder:
            shutil.copy(Path(__file__).with_name("counter.v"), folder)
            script = f"read_verilog -formal {define} counter.v; prep; write_smt2 -wires counter.smt2"
            subprocess.run(["yosys", "-q", "-p", script], cwd=folder, check=True)
            path, options = os.environ["PATH"], []
            if solver:
                Path(folder, "z3").symlink_to(SMTLS)
                path, options = f"{folder}{os.pathsep}{path}", ["-S", f"--solver={solver}"]
            done = subprocess.run(
                ["yosys-smtbmc", "-s", "z3", *options, *mode, "--dump-vcd", "trace.vcd", "counter.smt2"],
                cwd=folder,
                env={**os.environ, "PATH": path},
                capture_output=True,
                text=True,
                timeout=300,
                check=False,
            )
            steps = re.findall(r"in step (\d+)", done.stdout)
            status = re.findall(r"Status: (\w+)", done.stdout)
            return status, steps[-1:], Path(folder, "trace.vcd").exists()

    def test_outcomes_are_z3s(self):
        cases = [("", ["-t", "12"], "PASSED"), ("", ["-i"], "PASSED"), ("-DBUG", ["-t", "12"], "FAILED")]
        for define, mode, status in cases:
            expected = self.outcome(define, mode, None)
            self.assertEqual(expected[0], [status])
            for solver in ["auto", "embedded"]:
                self.assertEqual(self.outcome(define, mode, solver), expected)


if __name__ == "__main__":
    unittest.main(warnings="ignore")
