"""Times PyPSA with HiGHS and gridcommit from the file to the result, each in a new process.

Usage: pypsa_speed.py [FILE...]. It adds a week of a network with several carriers, in the style of PyPSA-Eur.
"""

import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pypsa

COMMAND = Path(__file__).parents[2] / "dist/cli/main.js"
SOLVE = "import sys, pypsa; n = pypsa.Network(sys.argv[1]); n.optimize(log_to_console=False); print(n.objective)"
REGIONS = 10
HOURS = 168


def sector_week() -> pypsa.Network:
    random = np.random.default_rng(1)
    n = pypsa.Network()
    n.set_snapshots(pd.date_range("2026-01-05", periods=HOURS, freq="h"))
    daily = np.sin((np.arange(HOURS) - 6) * np.pi / 12)
    n.add("Carrier", "co2", co2_emissions=-1)
    n.add("Bus", ["gas", "air"], carrier=["gas", "co2"])
    n.add("Generator", "gas", bus="gas", p_nom=np.inf, marginal_cost=25)
    n.add("Store", "air", bus="air", carrier="co2", e_nom=np.inf, e_min_pu=-1)
    for k in range(REGIONS):
        power, heat, hydrogen, cells = (f"{k} {name}" for name in ("power", "heat", "H2", "battery"))
        n.add("Bus", [power, heat, hydrogen, cells], carrier=["AC", "heat", "H2", "battery"], v_nom=380)
        size = random.uniform(500, 3000)
        wind = np.clip(0.4 + np.cumsum(random.normal(0, 0.05, HOURS)), 0, 1)
        n.add("Load", power, bus=power, p_set=size * (1 + 0.2 * daily))
        n.add("Load", heat, bus=heat, p_set=size * (0.8 - 0.2 * daily))
        n.add("Load", hydrogen, bus=hydrogen, p_set=0.05 * size)
        n.add("Generator", f"{k} wind", bus=power, p_nom=size * random.uniform(1, 3), p_max_pu=wind, marginal_cost=0.02)
        n.add("Generator", f"{k} solar", bus=power, p_nom=size, p_max_pu=np.clip(0.5 * daily, 0, 1), marginal_cost=0.01)
        n.add("Generator", f"{k} shedding", bus=power, p_nom=1e9, sign=1e-3, marginal_cost=3)
        n.add("StorageUnit", f"{k} pump", bus=power, p_nom=0.1 * size, max_hours=6, efficiency_store=0.87, efficiency_dispatch=0.87, cyclic_state_of_charge=True)
        n.add("Store", [hydrogen, cells, heat], bus=[hydrogen, cells, heat], e_nom=[10 * size, size, 2 * size], e_cyclic=True, standing_loss=[0, 0, 0.01])
        n.add("Link", f"{k} turbine", bus0="gas", bus1=power, bus2="air", p_nom=2 * size, efficiency=0.55, efficiency2=0.2, marginal_cost=2)
        n.add("Link", f"{k} CHP", bus0="gas", bus1=power, bus2=heat, bus3="air", p_nom=size, efficiency=0.4, efficiency2=0.4, efficiency3=0.2)
        n.add("Link", f"{k} boiler", bus0="gas", bus1=heat, bus2="air", p_nom=size, efficiency=0.9, efficiency2=0.2)
        n.add("Link", f"{k} heat pump", bus0=power, bus1=heat, p_nom=0.25 * size, efficiency=pd.Series(2.8 + 0.4 * daily, n.snapshots))
        n.add("Link", [f"{k} electrolysis", f"{k} charger"], bus0=power, bus1=[hydrogen, cells], p_nom=0.3 * size, efficiency=[0.7, 0.96])
        n.add("Link", [f"{k} fuel cell", f"{k} discharger"], bus0=[hydrogen, cells], bus1=power, p_nom=0.3 * size, efficiency=[0.5, 0.96])
    for k in range(REGIONS):
        for step in (1, 3):
            ends = {"bus0": f"{k} power", "bus1": f"{(k + step) % REGIONS} power"}
            n.add("Line", f"{k}+{step}", **ends, type="Al/St 240/40 4-bundle 380.0", length=150 * step, s_nom=900, s_max_pu=0.7)
    n.add("GlobalConstraint", "co2", sense="<=", constant=32_000 * REGIONS)
    return n


def timed(command: list) -> tuple[float, float, str]:
    """Seconds by the clock and of the processor, and the last line printed."""
    began, used = time.perf_counter(), sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return time.perf_counter() - began, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - used, output.splitlines()[-1]


with tempfile.TemporaryDirectory() as folder:
    week = Path(folder) / "sector-week.nc"
    sector_week().export_to_netcdf(week)
    for path in [*map(Path, sys.argv[1:]), week]:
        theirs = timed([sys.executable, "-c", SOLVE, path])
        ours = timed(["node", COMMAND, "solve", path, "--json"])
        print(f"{path.name}: PyPSA {theirs[0]:.1f} s (processor {theirs[1]:.1f} s) at {float(theirs[2]):.2f}")
        print(f"  gridcommit {ours[0]:.1f} s (processor {ours[1]:.1f} s) at {json.loads(ours[2])['totalCost']:.2f}")
