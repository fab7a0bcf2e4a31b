# An active Brownian particle is carried from one well to another. The wells are fixed tweezers, and
# a third one moves along an arc between them, as the first fades and the second deepens.
# The PDE in x, y and the direction runs on all ranks. `tumble-plot --figure maps` shows both solvers.

model:
  type: abp
  trap:
    potential: >-
      r^2/2 + wall*r^4
      - left*exp(-((x + 1.5)^2 + y^2)/2) - right*exp(-((x - 1.5)^2 + y^2)/2)
      - carrier*exp(-((x - cx)^2 + (y - cy)^2)/2)
initial:
  {wall: 0.02, left: 7, right: 0, carrier: 0, cx: -1.5, cy: 0,
   speed: 2, diffusivity: 1, rotational_diffusivity: 1}
target: {left: 0, right: 7, cx: 1.5}

protocols:
  carry:
    type: formula
    duration: 3
    left: "7*max(0, 1 - 4*t/tau)"
    right: "7*max(0, 4*t/tau - 3)"
    carrier: "7*min(1, 4*t/tau, 4 - 4*t/tau)"
    cx: "-1.5*cos(pi*t/tau)"
    cy: "1.5*sin(pi*t/tau)"

time: {end: 4, every: 0.1}
