# Active Brownian particles in an optical tweezer whose beam is focused and made stronger. A bare
# Gaussian well would let them escape, so a weak wall stands for the edge of the chamber.

model:
  type: abp
  trap: {potential: "-depth*exp(-2*r^2/waist^2) + wall*r^4"}
initial: {depth: 8, waist: 4, wall: 0.005, speed: 3, diffusivity: 0.5, rotational_diffusivity: 0.5}
target: {depth: 12, waist: 3}
protocols:
  quench: {type: quench}
  ramp: {type: formula, duration: 4, depth: "8 + 4*t/tau", waist: "4 - t/tau"}
time: {end: 12}
particles: {count: 4e5}
