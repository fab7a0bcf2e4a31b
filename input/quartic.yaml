# Does a shortcut survive a real trap, U = k (x^2/2 + q x^4/4)? It is designed for the harmonic
# one, and the closing table shows by how much it misses.

model: {trap: {quartic: 0.01}}
initial: {stiffness: 0.5, speed: 5, diffusivity: 1, tumble_rate: 0.2}
target: {speed: 0.5}

protocols:
  quench: {type: quench}
  smooth: {type: polynomial, duration: 4}

time: {end: 12, every: 0.1}
particles: {count: 2e5}
