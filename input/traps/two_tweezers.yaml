# An active Brownian particle is carried between two fixed tweezers by a third, which moves along an
# arc. The trap has no radial symmetry, so the PDE is solved in x, y and the direction, on all
# ranks. `tumble-plot --figure maps` shows the PDE and the particles side by side.

model:
  type: abp
  trap:
    potential: >-
      wall*r^4 - depth*(exp(-((x + 2)^2 + y^2)/2) + exp(-((x - 2)^2 + y^2)/2))
      - carrier*exp(-((x - cx)^2 + (y - cy)^2)/2)
initial:
  {wall: 0.02, depth: 4, carrier: 5, cx: -2, cy: 0, speed: 2, diffusivity: 1, rotational_diffusivity: 1}
target: {cx: 2}

protocols:
  carry: {type: formula, duration: 3, cx: "-2*cos(pi*t/tau)", cy: "1.5*sin(pi*t/tau)"}

time: {end: 4, every: 0.1}
particles: {count: 5e5}
grid: {cells: 120}
