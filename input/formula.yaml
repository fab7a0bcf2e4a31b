# Protocols as formulas in the time t and the duration tau, here for a passive particle whose trap
# is stiffened from 1 to 5.

initial: {stiffness: 1, speed: 0, diffusivity: 1, tumble_rate: 1}
target: {stiffness: 5}

protocols:
  ramp: {type: formula, duration: 1, stiffness: "1 + 4*t/tau"}
  # The least work in this time, 1.05654 (Schmiedl and Seifert, 2007). The stiffness jumps at both
  # ends.
  optimum:
    type: formula
    duration: 1
    stiffness: "(1 + 0.45308183932 * (1 - 0.45308183932*t)) / (1 - 0.45308183932*t)^2"

time: {end: 2, every: 0.02}
