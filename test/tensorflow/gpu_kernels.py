"""Lists the GPU kernels that TensorFlow registers for the operations that Littrow uses, and for Eig, which has none.

The CUDA build lists them on any machine. @tensorflow/tfjs-node-gpu 4.22 installs 2.9.1, which needs Python 3.10:
    pip install tensorflow==2.9.1 'numpy<2'
    python test/tensorflow/gpu_kernels.py > test/tensorflow/gpu-kernels.json
"""

import json

import tensorflow as tf
from tensorflow.python.framework import kernels

OPERATIONS = """Abs AddV2 BatchMatMulV2 Bitcast BroadcastTo ConcatV2 Conj ConjugateTranspose Eig GatherV2 Lu
MatrixSetDiagV3 MatrixTriangularSolve Max Mul Reshape Sum Transpose UnsortedSegmentSum""".split()
# As TF_DataType: float32, float64, int32, complex64, int64 and complex128.
TYPES = {1, 2, 3, 8, 9, 18}
# Other arguments in the host's memory would mean that the numbers themselves are copied there.
SIZES = {"axis", "k", "num_segments", "perm", "reduction_indices", "shape"}


def on_gpu(name):
    found = []
    for kernel in kernels.get_registered_kernels_for_op(name).kernel:
        types = {each.name: sorted(TYPES & set(each.allowed_values.list.type)) for each in kernel.constraint}
        if kernel.device_type == "GPU" and set(kernel.host_memory_arg) <= SIZES and all(types.values()):
            found.append(json.dumps(types, sort_keys=True))
    return [json.loads(each) for each in sorted(set(found))]


assert tf.test.is_built_with_cuda()
print(json.dumps({"tensorflow": tf.__version__, "kernels": {name: on_gpu(name) for name in OPERATIONS}}))
