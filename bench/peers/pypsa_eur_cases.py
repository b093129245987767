"""Random sector-coupled networks in the style of PyPSA-Eur, each with the cost of its dispatch in the installed PyPSA.

Each is first solved as an expansion plan. It is written either as that solve leaves it, or with its capacities fixed.
"""

import logging
import warnings

import numpy as np
import pandas as pd
import pypsa
from chance import Chance, write_cases

logging.disable(logging.CRITICAL)
warnings.simplefilter("ignore")


def network(r: Chance) -> pypsa.Network:
    n = pypsa.Network()
    count = r.pick(12, 24, 56)
    hours = r.pick([1] * count, [3] * count, [8760 / count] * count, [r.randint(1, 9) for _ in range(count)])
    n.set_snapshots(pd.Timestamp("2013-01-01") + pd.to_timedelta(np.cumsum([0, *hours[:-1]]).round(), unit="h"))
    for column in n.snapshot_weightings:
        n.snapshot_weightings[column] = np.array(hours, float)
    years = sum(hours) / 8760

    def shares(least, most):
        return pd.Series([r.uniform(least, most) for _ in range(count)], n.snapshots)

    def built(capacity, cost):
        return {f"{capacity}_nom_extendable": True, "capital_cost": cost * years * r.uniform(0.7, 1.3), "lifetime": 25}

    def link(name, *buses, **own):
        n.add("Link", name, **{f"bus{k}": bus for k, bus in enumerate(buses)}, carrier=name.split(" ", 1)[1], **own)

    n.add("Carrier", "co2", co2_emissions=-1, nice_name="CO2", color="#f29dae")
    n.add("Bus", ["co2 atmosphere", "co2 stored"], carrier=["co2", "co2 stored"], unit="t_co2", location="EU")
    n.add("Store", "co2 atmosphere", bus="co2 atmosphere", carrier="co2", e_min_pu=-1, **r.pick({"e_nom": np.inf}, built("e", 0)))
    n.add("Store", "co2 stored", bus="co2 stored", e_nom_max=2e7 * years, marginal_cost=r.pick(0, -0.1), **built("e", 10))
    for fuel, price in (("gas", 25), ("oil", 52)):
        n.add("Bus", f"EU {fuel}", carrier=fuel, unit="MWh_LHV")
        n.add("Generator", f"EU {fuel}", bus=f"EU {fuel}", carrier=fuel, marginal_cost=price, **built("p", 0))
        n.add("Store", f"EU {fuel} Store", bus=f"EU {fuel}", e_cyclic=True, **built("e", r.pick(0, 0.02)))
    n.add("Bus", "EU biomass", carrier="solid biomass")
    stock = 2e7 * years
    if r.one_in(2):
        n.add("Store", "EU biomass", bus="EU biomass", e_nom=stock, e_initial=stock, marginal_cost=13)
    else:
        n.add("Generator", "EU biomass", bus="EU biomass", p_nom=stock, e_sum_min=0, e_sum_max=stock, marginal_cost=13)
    n.add("Load", "process emissions", bus="co2 atmosphere", p_set=-300)
    n.add("Load", "kerosene", bus="EU oil", p_set=900)
    nodes = [f"N{k}" for k in range(r.randint(2, 4))]
    for node in nodes:
        size = r.uniform(2000, 30000)
        n.add("Bus", node, v_nom=380, country=node, substation_lv=1.0, x=r.random(), y=r.random())
        low, heat, tank, h2, cells, cars = (f"{node} {name}" for name in ("low voltage", "heat", "water tanks", "H2", "battery", "EV"))
        for bus in (low, heat, tank, h2, cells, cars):
            n.add("Bus", bus, carrier=bus.split(" ", 1)[1], location=node)
        for bus, demand in ((low, shares(0.6, 1)), (heat, shares(0.2, 1.2)), (cars, shares(0, 0.2)), (h2, 0.1)):
            n.add("Load", bus, bus=bus, p_set=size * demand)
            if r.one_in(2):
                n.add("Generator", f"{bus} load", bus=bus, carrier="load", sign=1e-3, marginal_cost=100, p_nom=1e9)
        n.add("Generator", f"{node} onwind", bus=node, p_max_pu=shares(0, 0.8), marginal_cost=0.015, p_nom_max=4 * size, weight=3.5, **built("p", 1e5))
        n.add("Generator", f"{node} solar", bus=low, p_max_pu=shares(-0.5, 0.6).clip(0), marginal_cost=0.01, p_nom_min=100, **built("p", 4e4))
        n.add("Generator", f"{node} ror", bus=node, p_nom=0.03 * size, p_max_pu=shares(0.3, 0.6), efficiency=0.9, capital_cost=3e5 * years)
        own = r.sometimes(2, p_min_pu=0.3, ramp_limit_up=0.3, ramp_limit_down=0.3)
        n.add("Generator", f"{node} nuclear", bus=node, p_nom=0.1 * size, marginal_cost=16, p_max_pu=0.8, build_year=1985, **own)
        water = {"bus": node, "p_nom": 0.08 * size, "cyclic_state_of_charge": True}
        n.add("StorageUnit", f"{node} PHS", max_hours=6, efficiency_store=0.866, efficiency_dispatch=0.866, marginal_cost=0.01, **water)
        n.add("StorageUnit", f"{node} hydro", max_hours=r.pick(0, 900), p_min_pu=0, efficiency_store=0, efficiency_dispatch=0.9, inflow=size * shares(0, 0.05), **water)
        n.add("Store", h2, bus=h2, e_cyclic=True, **built("e", 150))
        n.add("Store", cells, bus=cells, e_cyclic=True, **built("e", 12000))
        n.add("Store", tank, bus=tank, e_cyclic=True, standing_loss=r.pick(0.0002, 0.014), **built("e", 50))
        n.add("Store", cars, bus=cars, e_cyclic=True, e_nom=2 * size, e_min_pu=0.75 * (shares(0, 1) > 0.8))
        link(f"{node} distribution", node, low, efficiency=0.97, **built("p", 4e4))
        link(f"{node} distribution-reversed", low, node, efficiency=0.97, reversed=True, **built("p", 0))
        link(f"{node} BEV charger", low, cars, p_nom=size, p_max_pu=shares(0.6, 0.95), efficiency=0.9)
        link(f"{node} V2G", cars, low, p_nom=0.5 * size, p_max_pu=shares(0.6, 0.95), efficiency=0.9)
        link(f"{node} OCGT", "EU gas", node, "co2 atmosphere", efficiency=0.41, efficiency2=0.198, marginal_cost=1.8, **built("p", 2e4))
        link(f"{node} CHP CC", "EU gas", node, heat, "co2 atmosphere", "co2 stored", efficiency=0.38, efficiency2=0.42, efficiency3=0.02, efficiency4=0.178, **built("p", 5e4))
        link(f"{node} biomass CHP", "EU biomass", node, heat, efficiency=0.27, efficiency2=0.8, **built("p", 9e4))
        link(f"{node} boiler", "EU gas", heat, "co2 atmosphere", efficiency=0.98, efficiency2=0.198, **built("p", 8e3))
        # Recent versions state a heat pump backwards, so that its capacity is that of the heat.
        if r.one_in(2):
            link(f"{node} heat pump", heat, low, efficiency=1 / shares(2, 4), p_max_pu=0, p_min_pu=-1, **built("p", 6e4))
        else:
            link(f"{node} heat pump", low, heat, efficiency=shares(2, 4), **built("p", 1.8e5))
        n.add("Generator", f"{node} heat vent", bus=heat, p_max_pu=0, p_min_pu=-1, marginal_cost=-0.02, **built("p", 0))
        link(f"{node} electrolysis", node, h2, heat, efficiency=0.62, efficiency2=0.2, **built("p", 9e4))
        link(f"{node} fuel cell", h2, node, efficiency=0.5, **built("p", 8e4))
        link(f"{node} Fischer-Tropsch", h2, "EU oil", "co2 stored", efficiency=0.7, efficiency2=-0.18, p_min_pu=r.pick(0, 0.7), **built("p", 6e4))
        link(f"{node} DAC", node, heat, "co2 atmosphere", "co2 stored", efficiency=-2.5, efficiency2=-1.8, efficiency3=1.8, **built("p", 1e6))
        for outer, inner, efficiency in ((node, cells, 0.98), (heat, tank, r.pick(0.9, 1))):
            link(f"{inner} charger", outer, inner, efficiency=efficiency, **built("p", 1e4 * (inner == cells)))
            link(f"{inner} discharger", inner, outer, efficiency=efficiency, marginal_cost=0.01, **built("p", 0))
    for k, (near, far) in enumerate(zip(nodes, nodes[1:] + nodes[:1])):
        line = {"type": "Al/St 240/40 4-bundle 380.0", "num_parallel": r.uniform(1, 4), "length": r.uniform(100, 500)}
        n.add("Line", str(k), bus0=near, bus1=far, s_nom=3000, s_nom_min=3000, s_max_pu=0.7, carrier="AC", **line, **built("s", 2e4))
        link(f"T{k} DC", near, far, p_nom=700, p_min_pu=-1, marginal_cost=r.pick(0, 0.01), length=300, underwater_fraction=0.4)
        link(f"P{k} H2 pipeline", f"{near} H2", f"{far} H2", p_min_pu=-1, **built("p", 5e3))
    n.add("GlobalConstraint", "lv_limit", type="transmission_volume_expansion_limit", carrier_attribute="AC, DC", sense="<=", constant=9e6)
    n.add("GlobalConstraint", "CO2Limit", carrier_attribute="co2_emissions", sense="<=", constant=r.pick(0, 1e7, 1e8) * years)
    return n


def write_case(r: Chance, folder, seed: int):
    n = network(r)
    options = {"io_api": "direct", "threads": 1, "output_flag": False}
    if n.optimize(**options)[1] != "optimal":
        raise RuntimeError("The plan has no optimum.")
    name, export = r.pick(("", n.export_to_csv_folder), (".nc", n.export_to_netcdf), (".nc", n.export_to_netcdf), (".xlsx", n.export_to_excel))
    is_fixed = r.one_in(2)
    if not is_fixed:
        export(folder / f"{seed}{name}")
    n.optimize.fix_optimal_capacities()
    if is_fixed:
        export(folder / f"{seed}{name}")
    model = n.optimize.create_model()
    if model.solve("highs", **options)[1] != "optimal":
        raise RuntimeError("The plan's dispatch has no optimum.")
    return f"{seed}{name}", model.objective.value


write_cases(write_case)
