# The least time to tilt a double well and have the swimmers settled in it. A quench has to wait for
# them to cross the barrier. The protocol `positions` requires only their positions to settle, not
# their directions.

model: {trap: {potential: "barrier*(x^2 - 1)^2 + tilt*x"}}
initial: {barrier: 3, tilt: 0, speed: 1.5, diffusivity: 1, tumble_rate: 1}
target: {tilt: 2}

x-ranges: &ranges {barrier_range: [0.5, 4], tilt_range: [-6, 6]}

protocols:
  quench: {type: quench}
  best: {type: optimized, minimize: time, <<: *ranges}
  positions: {type: optimized, minimize: time, match: position, <<: *ranges}

time: {end: 1.5, every: 0.01}
