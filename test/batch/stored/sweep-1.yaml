# With sweep-1.jsonl, three of whose four points are done: a result file of version 1. Neither may change.
parameters: { d: { value: 100, min: 20, max: 900 }, n: 2 }
superstrate: air
layers: [{ thickness: d, material: { n: n } }]
substrate: { n: 1.5 }
light: { wavelength: [500, 600], polarization: s }
sweep: { d: [100, 200, 300, 400] }
