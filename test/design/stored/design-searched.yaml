parameters: { width: { value: 300, min: 150, max: 450 } }
lattice: 700
superstrate: air
layers: [{ thickness: 400, material: air, shapes: [{ line: width, material: { n: 1.8 } }] }]
substrate: { n: 1.45 }
light: { wavelength: 633, polarization: p }
design:
  objective: { efficiency: { order: 1 } }
  stages: [{ iterations: 3 }, { iterations: 3 }]
