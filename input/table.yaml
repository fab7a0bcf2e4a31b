# A protocol from a file, followed in three ways: with linear interpolation between the rows, in
# steps, and by a trap that needs time to respond.

initial: {stiffness: 0.5, speed: 5, diffusivity: 1, tumble_rate: 0.2}
target: {speed: 0.5}

protocols:
  lines: {type: table, file: table_controls.csv} # the path is relative to this deck
  steps: {type: table, file: table_controls.csv, interpolation: step}
  lagging: {type: table, file: table_controls.csv, response_time: 0.1}

time: {end: 8, every: 0.1}
