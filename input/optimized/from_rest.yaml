# From passive particles, v = 0, to an active state. No exact shortcut can start there.

initial: {stiffness: 0.5, speed: 0, diffusivity: 1, tumble_rate: 0.2}
target: {speed: 2}

protocols:
  quench: {type: quench}
  best: {type: optimized, minimize: time, stiffness_range: [0, 1], speed_range: [0, 2.5]}

time: {end: 14, every: 0.1}
