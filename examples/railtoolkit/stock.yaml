%YAML 1.2
---
# Fictive vehicles.
schema: https://railtoolkit.org/schema/rolling-stock.json
schema_version: "2022.05"
trains:
  - name: Timber train
    id: timber
    formation: [diesel, flat, flat, flat, flat, flat, flat]
vehicles:
  - name: Diesel locomotive
    id: diesel
    vehicle_type: traction unit
    length: 18
    mass: 84
    mass_traction: 84
    speed_limit: 120
    rotation_mass: 1.1
    base_resistance: 2.4
    air_resistance: 7
    tractive_effort: [[0, 260000], [20, 240000], [60, 95000], [120, 46000]]
  - name: Flat wagon
    id: flat
    vehicle_type: freight
    length: 20
    mass: 22
    load_limit: 58
    speed_limit: 100
    rotation_mass: 1.04
    base_resistance: 1.5
    air_resistance: 4.2
