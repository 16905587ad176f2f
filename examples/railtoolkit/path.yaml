%YAML 1.2
---
# A fictive line over a ridge.
schema: https://railtoolkit.org/schema/running-path.json
schema_version: "2022.05"
paths:
  - name: Over the ridge
    id: ridge
    characteristic_sections:
      # position in m, speed in km/h, resistance in permille
      - [0, 60, 0]
      - [800, 100, 12]
      - [5200, 80, -8]
      - [9000, 80, 0]
