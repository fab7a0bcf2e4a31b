# Erasing a bit that a swimmer's place in a double well stands for: lower the barrier, tilt the
# wells to the left, raise the barrier, and level them again. In the end the trap is as it was, so
# the target's steady state is the unerased bit, and the mean position tells the success.

model: {trap: {potential: "barrier*(x^2 - 1)^2 + tilt*x"}}
initial: {barrier: 8, tilt: 0, speed: 1.5, diffusivity: 1, tumble_rate: 1}
protocols:
  slow:
    type: formula
    duration: 4
    barrier: &lower "8 - 7.5*sin(pi*min(t/tau/0.8, 1))"
    tilt: &tilt "6*sin(pi*t/tau)^2"
  hasty: {type: formula, duration: 0.5, barrier: *lower, tilt: *tilt}
time: {end: 4.5, every: 0.025}
particles: {count: 4e5}
