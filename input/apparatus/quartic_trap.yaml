# The least time to slow the swimmers down, in a trap that stiffens away from its centre.

model: {trap: {quartic: 0.3}}
initial: {stiffness: 0.5, speed: 3, diffusivity: 1, tumble_rate: 0.2}
target: {speed: 0.5}

protocols:
  quench: {type: quench}
  best:
    type: optimized
    minimize: time
    design_for: actual
    stiffness_range: [0, 2]
    speed_range: [0, 3]

time: {end: 2, every: 0.02}
