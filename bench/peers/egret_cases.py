"""Small random Egret files, each with the optimum of Egret's tight model."""

import copy
import json
import logging

import pyomo.environ as pyomo
from chance import Chance, write_cases
from egret.common import lazy_ptdf_utils as lazy
from egret.data.model_data import ModelData
from egret.models.unit_commitment import create_tight_unit_commitment_model

logging.disable(logging.CRITICAL)
SERVICES = "regulation_up regulation_down spinning_reserve non_spinning_reserve supplemental_reserve flexible_ramp_up flexible_ramp_down"


def model_data(r: Chance) -> dict:
    count = r.randint(3, 7)
    minutes = r.pick(60, 60, 60, 30, 120)

    def series(*options):
        return lambda: {"data_type": "time_series", "values": [r.choice(options) for _ in range(count)]}

    def requirements(one_in):
        return r.sometimes(one_in, **{f"{name}_requirement": (10, series(0, 15, 40)) for name in SERVICES.split()})

    buses = [f"b{k}" for k in range(r.pick(1, 1, 2, 3))]
    has_services, has_supplies = r.one_in(2), r.one_in(4)
    system = {"time_keys": list(map(str, range(count))), "time_period_length_minutes": minutes, "baseMVA": r.pick(1, 100)}
    system |= {"load_mismatch_cost": r.pick(300, 2000)} | r.sometimes(2, reserve_requirement=(20, series(0, 30, 90)), reserve_shortfall_cost=80)
    elements = {kind: {} for kind in "bus load generator storage branch dc_branch interface shunt security_constraint".split()}
    if has_services:
        system |= requirements(2) | r.sometimes(2, reserve_ramping_constraints=True)
        system |= r.sometimes(4, regulation_penalty_price=90, spinning_reserve_penalty_price=70, flexible_ramp_penalty_price=20)
        # Egret needs both directions of a service in a region, or neither.
        for kind, name in (("area", "north"), ("zone", "city")):
            pairs = [(f"{service}_up_requirement", f"{service}_down_requirement") for service in ("regulation", "flexible_ramp")]
            elements[kind] = {name: requirements(6)}
            elements[kind][name] = {field: 0 for pair in pairs if set(pair) & set(elements[kind][name]) for field in pair} | elements[kind][name]
    if has_supplies:
        elements["fuel_supply"] = {name: {"fuel_supply_type": "instantaneous", "fuel_available": r.pick(1200, series(600, 1800)())} for name in ("gas", "oil")}

    def thermal():
        down = r.pick(0, 1, 1.5, 2, 3)
        is_on = r.one_in(2)
        unit = {"generator_type": "thermal", "bus": r.choice(buses), "area": r.pick("north", "south"), "zone": r.pick("city", "land")}
        unit |= {"p_min": r.pick(0, 20, 20, 30, series(10, 20)()), "p_max": r.pick(60, 100, 100, series(70, 100)())}
        if unit["p_min"] == 0 and not has_services and r.one_in(2):
            unit["p_max"] = series(0, 80, 80)()
        unit |= {"min_up_time": r.pick(0, 1, 2, 2.5), "min_down_time": down, "initial_status": r.pick(0.6, 1, 2, 5) * (1 if is_on else -1)}
        unit |= {"initial_p_output": r.pick(30, 55) if is_on else 0, "ramp_up_60min": r.pick(30, 60, 300), "ramp_down_60min": r.pick(30, 60, 300)}
        unit |= r.sometimes(2, startup_capacity=(40, 100, series(35, 70)), shutdown_capacity=(40, 100, series(35, 70)))
        unit |= r.sometimes(4, shutdown_cost=60, non_fuel_startup_cost=40, non_fuel_no_load_cost=35)
        unit |= r.sometimes(12, fixed_commitment=(1, series(None, None, None, 0, 1)), startup_curve=([12], [14, 5]), shutdown_curve=([9], [11, 4]))
        unit |= r.sometimes(9, future_status=1, initial_p_min=10 / system["baseMVA"], initial_shutdown_capacity=(40 / system["baseMVA"], 90 / system["baseMVA"]))
        if "fixed_commitment" in unit:
            unit |= {"initial_status": 5 if is_on else -5, "shutdown_capacity": 100}
        first, last, slope = r.pick(0, 20, 40), r.pick(50, 100, 130), r.randint(2, 9)
        points = [[first, 400], [45, 400 + slope * (45 - first)], [last, 400 + slope * (45 - first) + (slope + 3) * (last - 45)]]
        tiers = r.pick([[down, 30]], [[down, 30], [down + r.pick(1.4, 2), 90]], [[down, 20], [down + 2, 50], [down + 4, 110]])
        if has_supplies or r.one_in(3):
            unit |= {"p_fuel": {"data_type": "fuel_curve", "values": points}, "fuel_cost": r.pick(2, 5), "startup_fuel": tiers}
        else:
            cost = {"data_type": "cost_curve", "cost_curve_type": "piecewise", "values": [[mw, 4 * cost] for mw, cost in points]}
            unit |= {"p_cost": cost, "startup_cost": r.pick(150, [[lag, 5 * cost] for lag, cost in tiers])}
        if has_supplies:
            unit["fuel_supply"] = "gas"
            if r.one_in(2):
                unit |= {"aux_fuel_capable": True, "aux_fuel_cost": r.pick(3, 8), "aux_fuel_supply_initial": r.pick(0, 1)}
                unit |= r.pick({}, {"aux_fuel_online_switching": True}, {"aux_fuel_online_switching": True, "aux_fuel_blending": True})
                unit |= r.sometimes(2, aux_fuel_supply="oil")
        if has_services:
            if r.one_in(1.3) or not generators:
                unit |= {"agc_capable": True, "ramp_agc": r.pick(1, 9), "p_min_agc": r.pick(30, 35), "p_max_agc": r.pick(55, 60)}
                unit |= r.sometimes(3, agc_marginal_cost=3, agc_fixed_cost=25) | r.sometimes(9, fixed_regulation=series(None, 0))
            unit |= r.sometimes(3, spinning_capacity=6, spinning_cost=2, supplemental_spinning_capacity=12, supplemental_cost=1)
            if r.one_in(1.5) or not generators:
                unit |= {"fast_start": True, "non_spinning_capacity": r.pick(15, 40)} | r.sometimes(2, non_spinning_cost=1.5)
                unit |= r.sometimes(2, supplemental_start=True, supplemental_non_spinning_capacity=(10, 50))
        return unit

    generators = elements["generator"]
    for k in range(r.randint(2, 3)):
        generators[f"g{k}"] = thermal()
    if r.one_in(2):
        generators["wind"] = {"generator_type": r.pick("renewable", "virtual"), "bus": r.choice(buses), "p_max": series(10, 70)()}
        generators["wind"] |= r.sometimes(2, p_min=(10, -20), p_cost=(15, -3))
    for bus in buses:
        elements["bus"][bus] = {"vm": 1, "va": 0}
        if bus == "b0" or r.one_in(2):
            elements["load"][bus] = {"bus": bus, "p_load": series(15, 60, 90, 170)()}
    if r.one_in(5):
        elements["load"]["bid"] = {"bus": r.choice(buses), "p_load": 30, "p_price": series(10, 60)()}
    if r.one_in(9):
        elements["shunt"]["s"] = {"bus": r.choice(buses), "shunt_type": "fixed", "gs": 4, "bs": 0}
    if r.one_in(3):
        store = {"bus": r.choice(buses), "energy_capacity": 80, "max_charge_rate": 40, "max_discharge_rate": 30}
        store |= {f"ramp_{way}_{side}_60min": r.pick(10, 100) for way in ("up", "down") for side in ("input", "output")}
        store |= r.sometimes(3, charge_efficiency=0.8, discharge_efficienty=0.9, discharge_efficiency=0.7, retention_rate_60min=0.9)
        store |= r.sometimes(4, min_charge_rate=8, min_discharge_rate=8, charge_cost=2, discharge_cost=3, minimum_state_of_charge=0.2)
        # Egret takes the initial rates as per unit, and checks both against the least charge.
        least = store.get("min_charge_rate", 0) / system["baseMVA"]
        store |= {"initial_discharge_rate": least, "initial_charge_rate": least + r.pick(0, 0.1)}
        elements["storage"]["s"] = store | r.sometimes(3, initial_state_of_charge=(0.1, 0.9), end_state_of_charge=0.3)
    pairs = list(zip(buses, buses[1:])) + [r.sample(buses, 2) for _ in range(r.randint(0, 2)) if len(buses) > 1]
    for k, (near, far) in enumerate(pairs):
        branch = {"from_bus": near, "to_bus": far, "reactance": r.pick(0.1, 0.3), "resistance": 0, "rating_long_term": r.pick(25, 60), "branch_type": "line"}
        if r.one_in(4):
            branch |= {"branch_type": "transformer", "transformer_tap_ratio": r.pick(1, 1.1), "transformer_phase_shift": r.pick(0, 3)}
        # Egret cannot solve a network that an outage splits.
        outage = r.sometimes(2, planned_outage=series(False, True)) if k >= len(buses) - 1 else {}
        elements["branch"][f"l{k}"] = branch | outage | r.sometimes(3, violation_penalty=40)
    if len(pairs) >= len(buses) and r.one_in(1.3):
        # Egret can lose only a branch that is always in service and that splits nothing.
        branches = elements["branch"]
        for branch in branches.values():
            branch.pop("planned_outage", None)
            branch |= r.sometimes(1.2, rating_emergency=(15, 30, 70))
        spare = list(branches)[len(buses) - 1 :]
        elements["contingency"] = {f"c{k}": {"branch_contingency": r.pick(name, [name])} for k, name in enumerate(r.choices(spare, k=r.randint(1, 3)))}
        system |= r.sometimes(1.5, contingency_flow_violation_cost=(3, 20))
    if pairs and r.one_in(3):
        limits = {"minimum_limit": -20, "maximum_limit": 15} | r.sometimes(2, violation_penalty=30)
        elements["interface"]["i"] = {"lines": ["l0"], "line_orientation": [r.pick(1, -1)]} | limits
    if pairs and r.one_in(4):
        elements["dc_branch"]["dc"] = {"from_bus": "b0", "to_bus": "b1", "rating_long_term": 20} | r.sometimes(2, planned_outage=series(False, True))
    if r.one_in(5):
        rule = {"security_constraint_type": "pg", "coefs": {"data_type": "coefs", "values": {"generator": {"g0": 1, "g1": 0.5}}}}
        elements["security_constraint"]["c"] = rule | {"upper_bound": series(70, 110)(), "violation_penalty": r.pick(25, series(25, 60)())}
    return {"system": system, "elements": elements}


def add_all_limits(model) -> None:
    """Egret has contingencies only as lazy rows, and its loop over those has tolerances."""
    for period, block in model.TransmissionBlock.items():
        factors = block._PTDF
        branches = set(range(len(factors.branches_keys)))
        rated = [k for k in branches if factors.contingency_limits_array[k] < float("inf")]
        pairs = {(name, k) for name, loss in factors.contingency_compensators.items() for k in rated if factors.branches_keys[k] != loss.branch_out}
        limits = lazy._LazyViolations(branches, set(range(len(factors.interface_keys))), pairs)
        lazy.add_violations(limits, lazy._CalculatedFlows(), block, model.model_data, None, model._ptdf_options, factors, period)


def write_case(r: Chance, folder, seed: int):
    data = model_data(r)
    has_losses = "contingency" in data["elements"]
    model = create_tight_unit_commitment_model(ModelData(copy.deepcopy(data)), ptdf_options={"lazy": has_losses})
    if has_losses:
        add_all_limits(model)
    (folder / f"{seed}.json").write_text(json.dumps(data))
    solver = pyomo.SolverFactory("appsi_highs")
    results = solver.solve(model, load_solutions=False, options={"mip_rel_gap": 0, "threads": 1})
    if results.solver.termination_condition == pyomo.TerminationCondition.infeasible:
        return f"{seed}.json", None
    model.solutions.load_from(results)
    return f"{seed}.json", pyomo.value(model.TotalCostObjective)


write_cases(write_case)
