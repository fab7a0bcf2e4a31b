# Erasing a bit that is stored as a swimmer's side of a double well. The protocol lowers the
# barrier, tilts the wells to the left, raises the barrier, and levels the wells again. The trap
# ends as it began, so the target steady state is the unerased bit. Judge the success by the mean
# position, not by the distance to the target.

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
