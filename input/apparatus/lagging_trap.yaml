# The least time to slow the swimmers down, when the trap and the lamp follow their command with a
# lag. The ranges bound the command; `tumble design --command -o FILE` writes it.

initial: {stiffness: 0.5, speed: 3, diffusivity: 1, tumble_rate: 0.2}
target: {speed: 0.5}

protocols:
  quench: {type: quench, response_time: 0.2}
  best:
    type: optimized
    minimize: time
    design_for: actual
    response_time: 0.2
    stiffness_range: [0, 2]
    speed_range: [0, 3]

time: {end: 4, every: 0.02}
