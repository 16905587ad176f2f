"""No solver can end a run of `saturate`, and no solver's process outlives it."""

import contextlib
import json
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import psutil
import pytest

import failing_solvers
import railscript
from helpers import ROOT, run_of
from railscript_saturation.problem.question import pose
from railscript_saturation.search.priorities import Search
from railscript_saturation.solvers import calls, coarse, processes
from railscript_saturation.solvers.program import SolverStatus

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="it needs POSIX signals")

# Insertion takes the short train, and then has room for no other. Both long trains fit without it.
TRAP = """\
resource a, b
route both { hold a 0s..40s; hold b 0s..40s }
route on-a { hold a 0s..70s }
route on-b { hold b 0s..70s }
service short { leg both; depart 00:00..00:00:10 }
service left { leg on-a }
service right { leg on-b }
"""
ADD = "add short, left, right"
NODE = f'include "{ROOT / "examples/freight-node/node.rail"}"\nlet handling = 5h\n'


def run_trap(options):
    return run_of("saturate", TRAP, f"{ADD}; {options}", "100s")


def wait_until(condition):
    for _ in range(6000):
        if found := condition():
            return found
        time.sleep(0.02)
    pytest.fail("it never happened")


def has_ended(pid):
    with contextlib.suppress(psutil.NoSuchProcess):
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    return True


def solver_processes():
    return [process.child for process in processes._own_idle()]


@pytest.mark.parametrize(
    ("failure", "cause"),
    [
        (failing_solvers.abort, "its process ended"),
        (failing_solvers.segfault, "its process ended"),
        (failing_solvers.be_killed, "its process"),
        (failing_solvers.lack_memory, "MemoryError"),
    ],
)
def test_without_highs_the_run_keeps_its_timetable_and_claims_no_proof(monkeypatch, capfd, failure, cause):
    monkeypatch.setattr(calls, "solve_with_highs", failure)
    run = run_trap("solver milp")
    assert (run.metrics["added"], run.metrics["proven"], run.metrics["timed_out"]) == (1, False, False)
    assert run.metrics["bound"] >= 2
    assert f"HiGHS failed 3 times ({cause}" in run.warnings[0].message
    assert "A solver failed" in run.result.summary
    assert capfd.readouterr() == ("", "")


def test_a_solver_that_hangs_is_ended(monkeypatch):
    monkeypatch.setattr(calls, "solve_with_highs", failing_solvers.hang)
    monkeypatch.setattr(calls, "_OVERTIME", 0.1)
    monkeypatch.setattr(calls, "_SECONDS_FOR_A_SMALL_JOB", 0.1)
    processes.end_idle_processes()
    before = set(psutil.Process().children())
    run = run_trap("time-limit 0s")
    assert (run.metrics["added"], run.metrics["proven"]) == (1, False)
    assert "did not answer in time" in run.warnings[0].message
    assert set(psutil.Process().children()) <= before


def test_a_solver_that_cannot_start_only_warns(monkeypatch, tmp_path):
    processes.end_idle_processes()
    monkeypatch.setattr(sys, "executable", str(tmp_path / "missing"))
    run = run_trap("time-limit 0s")
    assert run.metrics["added"] == 1
    assert "could not start" in run.warnings[0].message


def test_the_search_goes_on_after_cpsat_aborts(monkeypatch):
    real, called = calls.solve_in_process, []

    def abort_at_first(solve, seconds):
        called.append(solve.func)
        first = solve.func is calls.solve_with_cpsat and called.count(solve.func) == 1
        return real(failing_solvers.abort if first else solve, seconds)

    monkeypatch.setattr(calls, "solve_in_process", abort_at_first)
    monkeypatch.setattr("railscript_saturation.search.lns._negotiate", lambda *_: False)
    run = run_trap("time-limit 10min")
    assert (run.metrics["added"], run.metrics["proven"]) == (2, True)
    assert "CP-SAT failed 1 time " in run.warnings[0].message


def test_runs_share_a_process_and_replace_one_that_has_died():
    processes.end_idle_processes()
    run_trap("solver milp")
    (first,) = solver_processes()
    run_trap("solver milp")
    assert solver_processes() == [first]
    first.kill()
    first.wait()
    run = run_trap("solver milp")
    assert (run.metrics["added"], run.metrics["proven"], run.warnings) == (2, True, ())


def test_runs_in_threads_get_their_own_answers():
    def bound(period):
        model = railscript.loads(f"{TRAP}study s {{ period {period}s; run saturate {{ add left }} }}").model
        study = model.studies["s"]
        return Search(pose(model, study.period, study.runs[0].options.add, 0.0)).capacity.most([0])

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(bound, range(70, 630, 70))) == list(range(1, 9))


def test_solvers_run_under_jobs(folder):
    study = f"study s {{ period 100s; sweep n 1..2; run saturate {{ {ADD}; solver milp; seed $n }} }}"
    (folder / "s.rail").write_text(TRAP + study)
    runs = railscript.load("s.rail").run(jobs=2)
    assert [(run.metrics["added"], run.metrics["proven"], run.warnings) for run in runs] == [(2, True, ())] * 2


def test_a_script_needs_no_guard(folder):
    (folder / "s.rail").write_text(f"{TRAP}study s {{ period 100s; run saturate {{ {ADD}; solver milp }} }}")
    (folder / "script.py").write_text("import railscript\nprint(railscript.run('s.rail')[0].metrics['added'])")
    done = subprocess.run([sys.executable, "-X", "dev", "script.py"], capture_output=True, text=True, check=True)
    assert (done.stdout, done.stderr) == ("2\n", "")


def test_microseconds_do_not_overflow_cpsat():
    """In microseconds, this program made CP-SAT abort."""
    railway = (ROOT / "examples/every-method/study.rail").read_text("utf-8").partition("\nstudy ")[0]
    model = railscript.loads(railway + "\nstudy s { period 07:00..10:00; run saturate { add stone } }").model
    study = model.studies["s"]
    search = Search(pose(model, study.period, study.runs[0].options.add, 30.0))
    search.run(lambda search: None, 600)
    whole = search.whole(10**6)
    outcome = search.solvers.cpsat(whole, 0.2, 600, 1666896099, thorough=True)
    assert coarse.safe_step(whole.program) > 1
    assert outcome.status is not SolverStatus.FAILED


ANNOUNCING = """
import functools, os, sys
sys.path.append(sys.argv.pop(1))
import failing_solvers
from railscript.__main__ import main
from railscript_saturation.solvers import calls
real, kind = calls.solve_in_process, sys.argv.pop(1)
def announced(solve, seconds):
    if "nodes" not in solve.keywords:
        solve = failing_solvers.hang if kind == "hang" else solve
        solve = functools.partial(failing_solvers.announced, os.path.abspath("pid"), solve)
    return real(solve, seconds)
calls.solve_in_process = announced
sys.exit(main())
"""


@contextlib.contextmanager
def inside_a_solver(folder, solver, kind="real", limit="1h"):
    """The command's process, and the id of its solver's, once that is at work."""
    run = f"run saturate {{ add lorries, wagons; buffer 2min; solver {solver}; time-limit {limit} }}"
    (folder / "s.rail").write_text(f"{NODE}study s {{ period 8h; {run} }}")
    command = [sys.executable, "-c", ANNOUNCING, ROOT / "tests/support", kind, "run", "s.rail", "--format", "json"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, text=True, start_new_session=True, **pipes) as child:
        try:
            wait_until((folder / "pid").exists)
            pid = int((folder / "pid").read_text())
            yield child, pid
        finally:
            child.kill()
    wait_until(partial(has_ended, pid))


@posix_only
@pytest.mark.parametrize(("solver", "kind"), [("lns", "real"), ("milp", "real"), ("milp", "hang")])
def test_ctrl_c_inside_a_solver_gives_the_best_timetable_so_far(folder, solver, kind):
    with inside_a_solver(folder, solver, kind) as (child, _):
        os.killpg(child.pid, signal.SIGINT)
        out, err = child.communicate()
    (run,) = json.loads(out)["runs"]
    assert (child.returncode, run["metrics"]["proven"], "Traceback" in err) == (130, 0, False)
    assert 0 < run["metrics"]["added"] < run["metrics"]["bound"]
    assert "solver" not in str(run["warnings"])


def test_a_solver_ends_when_its_run_is_killed(folder):
    with inside_a_solver(folder, "milp", "hang") as (child, pid):
        assert not has_ended(pid)
        child.kill()
    assert has_ended(pid)


@posix_only
def test_a_solver_that_hangs_with_the_interpreter_lock_ends_itself():
    process = processes._Process()
    try:
        process.send(processes.SolverCall(failing_solvers.hang_with_the_lock, 0.1))
        assert process.child.wait(120) == 1
    finally:
        process.end()
