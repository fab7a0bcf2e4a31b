# A harmonic trap that is dragged by five thermal widths in one relaxation time.

initial: {stiffness: 1, speed: 1.5, diffusivity: 1, tumble_rate: 1}
target: {center: 5}
protocols:
  # This costs the least work of all, 25/3 at any swim speed, but leaves the ensemble behind.
  least_work: {type: formula, duration: 1, center: "5*(1 + t)/3"}
  # This costs 25, the least with which the ensemble arrives. The trap runs ahead, and jumps back.
  arrive: {type: minimal_work, duration: 1}
  # The ensemble arrives here too, and the trap makes no jump.
  smooth: {type: polynomial, duration: 1}
time: {end: 4, every: 0.025}
