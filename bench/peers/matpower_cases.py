"""Small random MATPOWER cases, each with the optimum of rundcopf. Needs octave, and MATPOWER's folder in $MATPOWER."""

import os
import subprocess

from chance import Chance, write_cases

SOLVE = """
try
  mpc = loadcase('{path}');
  if isfield(mpc, 'dcline') mpc = toggle_dcline(mpc, 'on'); end
  options = mpoption('verbose', 0, 'out.all', 0, 'mips.costtol', 1e-9, 'mips.comptol', 1e-9);
  try
    % GLPK is exact where MIPS may stop just outside a limit, but it takes no quadratic cost.
    result = rundcopf(mpc, mpoption(options, 'opf.dc.solver', 'GLPK'));
  catch
    result = rundcopf(mpc, mpoption(options, 'opf.dc.solver', 'MIPS'));
  end
  printf('result %d %.12g\\n', result.success, result.f);
catch error
  printf('result 0 0\\n');
end
fflush(stdout);
"""
octave = subprocess.Popen(["octave-cli", "--quiet", "--no-history"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
for library in ("lib", "mips/lib", "mp-opt-model/lib", "mptest/lib"):
    octave.stdin.write(f"warning('off', 'all'); addpath('{os.environ['MATPOWER']}/{library}');\n")


def cost(r: Chance, low: float, high: float) -> list:
    if r.one_in(2):
        return [2, 0, 0, 3, r.pick(0, 0.03), r.randint(5, 60), r.pick(0, 0, 70), 0, 0, 0, 0, 0]
    outputs = [low + r.pick(0, 0, 5), low + 10, low + 25, max(high, low + 40) + r.pick(0, -5, 20)]
    slopes = r.sample(range(5, 60), 3) if r.one_in(3) else sorted(r.sample(range(5, 60), 3))
    costs = [r.pick(0, 100)]
    for k, slope in enumerate(slopes):
        costs.append(costs[-1] + slope * (outputs[k + 1] - outputs[k]))
    return [1, 0, 0, 4] + [number for point in zip(outputs, costs) for number in point]


def fields(r: Chance) -> dict:
    buses = r.sample(range(1, 30), r.randint(2, 5))
    case = {name: [] for name in ("bus", "gen", "branch", "gencost", "dcline", "dclinecost")}
    for k, bus in enumerate(buses):
        kind = 3 if k == 0 or r.one_in(12) else 2
        case["bus"].append([bus, kind, r.pick(0, 40, 90, -10), 0, r.pick(0, 0, 3), 0, 1, 1, r.pick(0, 1.5), 220, 1, 1.1, 0.9])
        case["gen"].append([bus, 0, 0, 99, -99, 1, 100, 1, 300, 0] + [0] * 11)
        case["gencost"].append([2, 0, 0, 2, r.randint(100, 200)] + [0] * 7)
    for _ in range(r.randint(1, 4)):
        low, high = r.pick((0, 100), (10, 60), (-30, 50), (-40, 0), (0, 0), (15, 15))
        case["gen"].append([r.choice(buses), 0, 0, 0, 0, 1, 100, r.pick(1, 1, 1, 0), high, low] + [0] * 11)
        case["gencost"].append(cost(r, low, high))
    for k, ends in enumerate(list(zip(buses, buses[1:])) + [r.sample(buses, 2) for _ in range(r.randint(0, 3))]):
        angles = r.pick((-360, 360), (0, 0), (-2, 3), (0, 4), (-3, 0), (-360, 2))
        status = 1 if k < len(buses) - 1 else r.pick(1, 1, 0)
        case["branch"].append([*ends, 0.01, r.pick(0.05, 0.1, 0.3), 0, r.pick(0, 30, 70), 9, 9, r.pick(0, 0, 1.05), r.pick(0, 0, 0, 1, -2), status, *angles])
    has_costs = r.one_in(2)
    for _ in range(r.pick(0, 0, 1, 2)):
        low, high = r.pick((0, 40), (-30, 30), (5, 50))
        case["dcline"].append([*r.sample(buses, 2), r.pick(1, 1, 1, 0), 0, 0, 0, 0, 1, 1, low, high, -9, 9, -9, 9, r.pick(0, 1), r.pick(0, 0.05)])
        case["dclinecost"] += [cost(r, low, high)] if has_costs else []
    return case


def write_case(r: Chance, folder, seed: int):
    path = folder / f"case{seed}.m"
    matrices = {name: ";\n".join(" ".join(map(str, row)) for row in rows) for name, rows in fields(r).items() if rows}
    head = f"function mpc = case{seed}\nmpc.version = '2';\nmpc.baseMVA = {r.pick(100, 50)};\n"
    path.write_text(head + "".join(f"mpc.{name} = [\n{rows}\n];\n" for name, rows in matrices.items()))
    octave.stdin.write(SOLVE.format(path=path.resolve()))
    octave.stdin.flush()
    _, success, optimum = next(line for line in octave.stdout if line.startswith("result ")).split()
    if success != "1":
        raise RuntimeError("no solution, which MATPOWER's own solver does not tell from infeasibility")
    return path.name, float(optimum)


write_cases(write_case)
octave.communicate()
