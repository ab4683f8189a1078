#!/usr/bin/env bash
# Installs @tensorflow/tfjs-node-gpu without its download of libtensorflow, and builds its binding against the C API in
# PyPI's tensorflow-cpu wheel. The result runs on the CPU alone. Needs Linux on x64, g++, pip, unzip and Node's headers.
set -euo pipefail
cd "$(dirname "$0")/.."

# The oldest wheel with libtensorflow_cc, and so the nearest to the 2.9.1 that the package downloads.
version=2.12.0
cache="${XDG_CACHE_HOME:-$HOME/.cache}/littrow/tensorflow-cpu-$version"
package=node_modules/@tensorflow/tfjs-node-gpu

if [ ! -d "$cache" ]; then
  mkdir -p "$(dirname "$cache")"
  unpacked=$(mktemp -d "$cache.XXXXXX")
  trap 'rm -rf "$unpacked"' EXIT
  python3 -m pip download --quiet --no-deps --only-binary :all: --python-version 3.11 \
    --platform manylinux2014_x86_64 --dest "$unpacked" "tensorflow-cpu==$version"
  unzip -q "$unpacked"/*.whl 'tensorflow/libtensorflow_*' 'tensorflow/include/tensorflow/*' -d "$unpacked"
  mv "$unpacked/tensorflow" "$cache"
fi

# Littrow loads the binding alone, so none of the package's dependencies is needed.
if [ ! -d "$package" ]; then
  mkdir -p "$package"
  archive=$(npm pack --silent --ignore-scripts --pack-destination "$package" @tensorflow/tfjs-node-gpu@4.22.0)
  tar -xzf "$package/$archive" -C "$package" --strip-components 1
  rm "$package/$archive"
fi

headers="$(dirname "$(node -p 'fs.realpathSync(process.execPath)')")/../include/node"
mkdir -p "$package/lib/napi-v8"
g++ -std=c++17 -O2 -w -shared -fPIC -DNAPI_VERSION=8 -DNODE_GYP_MODULE_NAME=tfjs_binding \
  -I"$headers" -I"$cache/include" "$package"/binding/*.cc \
  -L"$cache" -l:libtensorflow_cc.so.2 -l:libtensorflow_framework.so.2 -Wl,-rpath,"$cache" \
  -o "$package/lib/napi-v8/tfjs_binding.node"
echo "Built $package against tensorflow-cpu $version."
