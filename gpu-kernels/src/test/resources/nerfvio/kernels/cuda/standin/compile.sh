#!/usr/bin/env bash
# compile.sh SOURCE LIBRARY: compiles a CUDA source, as it is, for the stand-in driver. Each memory
# access calls the driver's check.
set -euo pipefail

{
  cat "$1"
  echo
  tr '\n' ' ' <"$1" | { grep -oP '__global__\s+void\s+\K\w+' || true; } | sed 's/.*/STAND_IN_EXPORT(&)/'
} | g++ -std=c++17 -O2 -ffp-contract=off -fno-math-errno -shared -fPIC -fvisibility-inlines-hidden \
  -fno-gnu-unique -fsanitize=kernel-address --param asan-instrumentation-with-call-threshold=0 \
  --param asan-stack=0 --param asan-globals=0 -include "$(dirname "$0")/device.h" -x c++ - -o "$2"
