# The trap is made stiffer for the same swimmers, and the stiffness is the only free control. No
# exact shortcut connects these states. `gentle` is for a trap whose stiffness can change by at most
# 5 in unit time.

initial: {stiffness: 0.5, speed: 2, diffusivity: 1, tumble_rate: 0.2}
target: {stiffness: 1}

protocols:
  quench: {type: quench}
  best: {type: optimized, minimize: time, stiffness_range: [0, 3]}
  gentle: {type: optimized, minimize: time, stiffness_range: [0, 3], stiffness_max_slope: 5}

time: {end: 7, every: 0.05}
