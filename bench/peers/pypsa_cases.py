"""Small random networks in PyPSA's three file formats, each with the optimum of the installed PyPSA."""

import logging
import warnings

import numpy as np
import pandas as pd
import pypsa
from chance import Chance, write_cases

logging.disable(logging.CRITICAL)
warnings.simplefilter("ignore")
IS_RECENT = tuple(map(int, pypsa.__version__.split(".")[:2])) >= (1, 3)
# PyPSA 1.1 drops the lower limit of what has an infinite capacity.
UNLIMITED = np.inf if IS_RECENT else 5000


def network(r: Chance) -> pypsa.Network:
    n = pypsa.Network()
    count = r.randint(3, 6)
    n.set_snapshots(pd.date_range("2026-01-05", periods=count, freq="h"))
    if r.one_in(3):
        n.snapshot_weightings.loc[:, :] = r.pick(0.5, 3)
    if r.one_in(5):
        for column in r.pick(["objective"], ["generators"], ["objective", "stores", "generators"]):
            n.snapshot_weightings[column] = [float(r.randint(1, 4)) for _ in range(count)]
    # HiGHS solves no quadratic problem with integers.
    is_quadratic = r.one_in(8)
    has_curves = IS_RECENT and not is_quadratic and r.one_in(3)

    def series(*options):
        return lambda: pd.Series([float(r.choice(options)) for _ in range(count)], n.snapshots)

    def curve(*options):
        return {share: r.choice(options) for share in r.pick((0, 0.5, 1), (0, 0.4, 0.7, 1))}

    def costs(*options):
        own = {"marginal_cost": r.pick(*options, series(*options)())}
        if has_curves and r.one_in(4):
            own["marginal_cost"] = curve(*options)
        return own | (r.sometimes(2, marginal_cost_quadratic=(0.05, series(0.02, 0.1))) if is_quadratic else {})

    def operation():
        own = r.sometimes(4, p_max_pu=(0.8, 1.2, series(0, 0.7, 1, 1), series(0.6, 1)), p_min_pu=(0.2, 0.4, -0.5))
        own |= r.sometimes(14, p_set=(10, series(0, 20, np.nan, np.nan)))
        if r.one_in(2):
            own |= r.sometimes(2, ramp_limit_up=(0.2, 0.6, series(0.3, 0.7)), ramp_limit_down=(0.2, 0.6))
            own |= r.sometimes(4, ramp_limit_start_up=(0.3, 0.7), ramp_limit_shut_down=(0.3, 0.7))
            own |= r.sometimes(4, p_init=(0, 20, 45), up_time_before=0)
        if not is_quadratic and r.one_in(2):
            own |= {"committable": True} | r.sometimes(2, up_time_before=(0, 0, 2), start_up_cost=(200, 900))
            own |= r.sometimes(3, shut_down_cost=150, stand_by_cost=(90, series(0, 200)), down_time_before=(1, 3))
            own |= r.sometimes(3, min_up_time=(2, 3), min_down_time=(2, 4))
        if IS_RECENT and not is_quadratic and r.one_in(10) and n.snapshot_weightings.generators.nunique() == 1:
            own |= {"maintainable": True, "maintenance_duration": r.pick(1, 1.5) * n.snapshot_weightings.generators.iloc[0]}
            own |= r.sometimes(2, maintenance_pu=0.5, maintenance_events=2)
        return own

    n.add("Carrier", ["gas", "coal", "heat"], co2_emissions=[0.2, 0.4, r.pick(0, 0.1)])
    grid = [f"b{k}" for k in range(r.randint(1, 4))]
    n.add("Bus", grid, v_nom=r.pick(110, 380), carrier=r.pick("AC", "AC", "AC", "DC"))
    others = ["gas", "heat"][: r.randint(0, 2)]
    for bus in others:
        n.add("Bus", bus, carrier=bus)
    buses = grid + others
    for bus in buses:
        n.add("Load", bus, bus=bus, p_set=r.pick(40, series(0, 30, 80, 140)(), series(20, 60)()), **r.sometimes(15, sign=1))
        n.add("Generator", f"{bus} backup", bus=bus, p_nom=r.pick(1000, UNLIMITED), marginal_cost=r.randint(150, 300))
        n.add("Generator", f"{bus} dump", bus=bus, p_nom=1000, sign=-1, marginal_cost=r.randint(5, 90))
    for k in range(r.randint(1, 3)):
        own = operation() | costs(-5, 10, 25, 40) | r.sometimes(2, carrier=("gas", "coal"), efficiency=(0.4, series(0.3, 0.5)))
        own |= r.sometimes(20, active=False) | r.sometimes(10, e_sum_max=120, e_sum_min=60, sign=(0.5, -1))
        if has_curves and r.one_in(4):
            own["efficiency"] = curve(0.3, 0.4, 0.5)
        n.add("Generator", f"g{k}", bus=r.choice(buses), p_nom=r.pick(50, 100), **own)
    for k in range(r.randint(0, 2)):
        own = costs(0, 0, 3, -4) | r.sometimes(2, max_hours=(2, 4), state_of_charge_initial=(10, 30), efficiency_store=0.8)
        own |= r.sometimes(3, efficiency_dispatch=0.9, cyclic_state_of_charge=True, standing_loss=0.1, inflow=(5, series(0, 40)))
        own |= r.sometimes(12, spill_cost=7, marginal_cost_storage=2, standing_loss=series(0, 0.2), p_min_pu=(0, -0.5))
        own |= r.sometimes(12, efficiency_store=series(0.7, 0.9), p_max_pu=series(0, 1), carrier="gas", sign=-1)
        own |= r.sometimes(20, state_of_charge_set=series(10, np.nan), p_set=series(-5, np.nan), p_store_set=3, p_dispatch_set=0)
        n.add("StorageUnit", f"s{k}", bus=r.choice(buses), p_nom=40, **own)
    for k in range(r.randint(0, 2)):
        own = {"marginal_cost": r.pick(0, 0, 4, series(0, 30)())} | r.sometimes(3, e_initial=(20, 120), e_cyclic=True, standing_loss=0.05)
        own |= r.sometimes(8, e_min_pu=(0.2, -1, series(0, 0.3)), e_max_pu=series(0.5, 1), marginal_cost_storage=1, carrier="coal")
        own |= r.sometimes(15, e_set=series(40, np.nan, np.nan), p_set=series(5, np.nan))
        own |= r.sometimes(3, marginal_cost_quadratic=0.1) if is_quadratic else {}
        n.add("Store", f"e{k}", bus=r.choice(buses), e_nom=r.pick(100, 100, 100, 300, UNLIMITED) if "e_min_pu" not in own or np.min(own["e_min_pu"]) < 0 else 100, **own)
    for k in range(r.randint(0, 4) if len(grid) > 1 else 0):
        ends = dict(zip(("bus0", "bus1"), r.sample(grid, 2)))
        own = {"s_nom": r.pick(20, 60), "r": r.pick(0.01, 0.05)} | r.sometimes(4, s_max_pu=(0.7, series(0, 0.5, 1)))
        if r.one_in(3):
            own |= r.sometimes(2, tap_ratio=1.1, phase_shift=(2, -1)) | r.sometimes(6, type="100 MVA 220/110 kV", tap_position=2)
            own |= {"phase_shift_min": -1, "phase_shift_max": 2} if IS_RECENT and r.one_in(3) else {}
            n.add("Transformer", f"t{k}", x=r.pick(0.1, 0.2), **ends, **own)
        else:
            own |= r.sometimes(4, type=("Al/St 240/40 4-bundle 380.0", "243-AL1/39-ST1A 110.0"), num_parallel=2)
            n.add("Line", f"l{k}", x=r.pick(10, 30, 30, 45, 0), length=80, **ends, **own)
    for k in range(r.randint(0, 3) if len(buses) > 1 else 0):
        ends = dict(zip(("bus0", "bus1", "bus2"), r.sample(buses, r.randint(2, min(3, len(buses))))))
        own = (operation() if r.one_in(2) else r.sometimes(2, p_min_pu=-1)) | costs(0, 0, 0, 4, -3)
        if IS_RECENT and r.one_in(6):
            own |= r.sometimes(2, rate0=-2, rate1=(0.7, series(1, 2)), delay1=2) | ({"rate2": 0.3} if "bus2" in ends else {})
            n.add("Process", f"p{k}", p_nom=50, **ends, **own)
            continue
        own |= r.sometimes(2, efficiency=(0.5, 0.95, series(0.8, 2.5))) | ({"efficiency2": r.pick(0.4, -0.3)} if "bus2" in ends else {})
        if IS_RECENT:
            own |= r.sometimes(8, delay=(1, 3)) | r.sometimes(2, cyclic_delay=False)
        if has_curves and r.one_in(4):
            own["efficiency"] = curve(0.5, 0.7, 0.9)
        n.add("Link", f"k{k}", p_nom=r.pick(50, 80), **ends, **own)
    if r.one_in(3):
        n.add("GlobalConstraint", "co2", sense="<=", constant=r.pick(30, 90))
    if r.one_in(6):
        n.add("GlobalConstraint", "use", type="operational_limit", carrier_attribute="gas", sense=r.pick("<=", ">="), constant=40)
    return n


def write_case(r: Chance, folder, seed: int):
    n = network(r)
    name, export = r.pick(("", n.export_to_csv_folder), ("", n.export_to_csv_folder), (".nc", n.export_to_netcdf), (".xlsx", n.export_to_excel))
    export(folder / f"{seed}{name}")
    # What follows the solve, such as voltage angles, is slow and of no use here.
    model = n.optimize.create_model()
    _, condition = model.solve("highs", io_api="direct", reformulate_sos="auto", mip_rel_gap=0, threads=1, time_limit=3, output_flag=False)
    if condition not in ("optimal", "infeasible"):
        raise RuntimeError(condition)
    return f"{seed}{name}", model.objective.value if condition == "optimal" else None


write_cases(write_case)
