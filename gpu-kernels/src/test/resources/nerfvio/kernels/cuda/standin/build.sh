#!/usr/bin/env bash
# Builds the stand-in libraries from the sources beside it. nvcc only adds the path of cuda.h.
set -euo pipefail
cd "$(dirname "$0")"

nvcc -std=c++17 -O2 -U_FORTIFY_SOURCE -Xcompiler -fPIC,-Wall,-Werror -c driver.cpp
g++ -shared -Wl,-soname,libcuda.so.1,-Bsymbolic driver.o -o libcuda.so.1 -ldl

# JavaCPP's bindings ask for symbols whose version is the library's name.
versioned() {
  echo "${1##*/} { global: *; };" >versions
  g++ -std=c++17 -Wall -Werror -shared -fPIC -Wl,-soname,"${1##*/}",--version-script=versions \
    -x c++ "$2" -o "$1"
}
versioned libnvrtc.so.12 nvrtc.cpp

# Only TensorRT's bindings need these, so the other tests run without them.
mkdir -p tensorrt
versioned tensorrt/libnvinfer.so.10 tensorrt.cpp
for unused in nv{onnxparser,infer_plugin}.so.10 cu{dart,blas,blasLt}.so.12 cudnn{,_cnn,_adv,_ops,_graph}.so.9; do
  versioned "tensorrt/lib$unused" /dev/null
done
