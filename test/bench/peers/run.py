"""Times a peer on one job: `python run.py fmmax|meent|grcwa|torcwa < job.json`.

The job is {"case", "mode": "value" | "gradient", "runs"}; cases.py reads the case. The last line printed is
{"version", "factorization", "setup", "seconds", "values", "gradient"}, or {"unsupported": reason}.
"""

import importlib
import importlib.metadata
import json
import os
import sys
import time

PEERS = ("fmmax", "meent", "grcwa", "torcwa")


def measure(name, job):
    import cases

    kind = job["case"]["kind"]
    if kind not in cases.KINDS:
        return {"unsupported": f"no case of the kind {kind}"}
    try:
        version = importlib.metadata.version(name)
    except importlib.metadata.PackageNotFoundError:
        return {"unsupported": f"{name} is not installed"}

    peer = importlib.import_module(f"peer_{name}")
    case = cases.KINDS[kind](job["case"])
    sweep, setup = peer.prepare(case, gradient=job["mode"] == "gradient")

    def run():
        return cases.ellipsometry(*sweep()) if case.is_spectrum else sweep()

    values, gradient = run()
    seconds = []
    for _ in range(job["runs"]):
        start = time.perf_counter()
        values, gradient = run()
        seconds.append(time.perf_counter() - start)

    report = {"version": version, "factorization": peer.FACTORIZATION, "setup": setup, "seconds": seconds}
    report["values"] = values.ravel().tolist()
    if gradient is not None:
        report["gradient"] = gradient.ravel().tolist()
    return report


def main():
    if len(sys.argv) != 2 or sys.argv[1] not in PEERS:
        sys.exit(f"usage: run.py {'|'.join(PEERS)} < job.json")
    job = json.load(sys.stdin)
    if job["mode"] not in ("value", "gradient"):
        sys.exit(f"mode: expected value or gradient, but got {job['mode']}")
    # Overrides meant for Littrow's OpenBLAS must not choose the kernels of a peer's.
    for variable in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"):
        os.environ.pop(variable, None)
    # Threads only slow the small matrices of a 1D grating. This must precede the import of any BLAS.
    if job["case"]["kind"] == "trapezoid":
        for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
            os.environ.setdefault(variable, "1")
    print(json.dumps(measure(sys.argv[1], job), allow_nan=False))


if __name__ == "__main__":
    main()
