# Two tweezers side by side, of which one is moved. A potential in x and y has no PDE, so the
# particles run alone, and their density is a map.

model:
  type: abp
  trap: {potential: "-depth*(exp(-(x + 1.5)^2 - y^2) + exp(-(x - 1.5)^2 - (y - y0)^2)) + wall*r^4"}
initial: {depth: 4, y0: 0, wall: 0.02, speed: 2, diffusivity: 1, rotational_diffusivity: 1}
target: {y0: 2}
protocols:
  slide: {type: formula, duration: 3, y0: "2*t/tau"}
solvers: [particles]
time: {end: 5, every: 0.1}
particles: {count: 2e5}
