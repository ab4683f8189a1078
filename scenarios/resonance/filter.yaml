# A guided-mode resonance: a shallow grating
# couples light into the film under it, and a
# narrow band is reflected whole.
parameters:
  period: { value: 400, min: 370, max: 430 }
  fill: { value: 0.5, min: 0.1, max: 0.9 }
  depth: { value: 70, min: 10, max: 150 }
  film: { value: 90, min: 40, max: 200 }
  angle: 0 # of incidence, in degrees
lattice: period
superstrate: air
layers:
  - thickness: depth
    material: air
    shapes:
      - { line: fill * period, material: Si3N4 }
  - { thickness: film, material: Si3N4 }
substrate: SiO2
light:
  wavelength: { from: 601, to: 721, count: 161 }
  theta: angle
  polarization: s
solver: { orders: 7 }
