#!/usr/bin/env bash
# How the JVM is started. The checkout's launcher and the installed one both source this file.

java=${JAVA_HOME:+$JAVA_HOME/bin/}java

need() {
  command -v "$1" >/dev/null || { echo "nerfvio: $1 was not found; install $2" >&2; exit 1; }
}

# The JVM announces some options at every start, the Vector API last, and has no switch to stop that.
drop_start_notices() {
  trap '' INT TERM HUP
  while IFS= read -r line; do
    [[ $line == "WARNING: Using incubator modules"* ]] && exec cat
    [[ $line == *"compiler directives added" || $line == *ThreadPriorityPolicy* ]] ||
      printf '%s\n' "$line"
  done
}

# launch CLASS_PATH ARGUMENT... The JVM takes this process's place, as systemd's watchdog needs.
launch() {
  local class_path=$1 terminal=false options
  shift
  [[ -t 2 ]] && terminal=true
  read -ra options <<<"${NERFVIO_JAVA_OPTIONS:-}"
  # Under any other character set, Java cannot open a path with accents.
  [[ $(locale charmap 2>/dev/null) == UTF-8 ]] || export LC_ALL=C.UTF-8
  local jvm=(
    --add-modules=jdk.incubator.vector --enable-native-access=ALL-UNNAMED
    -Djava.awt.headless=true "-Dnerfvio.terminal=$terminal"
    # The JVM's own messages would go to standard output, among the results.
    -Xlog:disable '-Xlog:all=warning,pagesize=error:stderr'
    -XX:+UnlockDiagnosticVMOptions -XX:+DisplayVMOutputToStderr '-XX:CompileCommand=quiet'
    -XX:+UseSerialGC -Xms256m -Xmn48m -XX:MaxRAMPercentage=60 -XX:+UseTransparentHugePages
    # Else loading the page's classes sets off a full collection.
    -XX:MetaspaceSize=128m
    # Vector code is a hundred times slower until it is optimised, so it goes first.
    "-XX:CompilerDirectivesFile=${BASH_SOURCE[0]%/*}/compiler.json"
    '-XX:CompileCommand=CompileThresholdScaling,nerfvio.kernels.*::*,0.05'
    '-XX:CompileCommand=CompileThresholdScaling,nerfvio.estimator.tracking.*::*,0.2'
    # Else each kernel is optimised twice: once from within its loop, and once whole.
    -XX:Tier4BackEdgeThreshold=1000000
    # Frames come first (at -5 where that is allowed, else 0), then the compiler and the log, and
    # last the map. These are nice values.
    -XX:ThreadPriorityPolicy=1 -XX:CompilerThreadPriority=3
    -XX:JavaPriority4_To_OSPriority=5 -XX:JavaPriority1_To_OSPriority=8
  )
  # Tiles that a run has dropped are garbage, for which the heap would grow by two thirds.
  [[ ${1:-} == map || ${1:-} == update ]] || jvm+=(-XX:MinHeapFreeRatio=20)
  # With SVE, Java 17 cannot compile the kernels' reinterpretations and blends. NEON has them all.
  [[ $HOSTTYPE != aarch64 ]] || jvm+=(-XX:UseSVE=0)
  # Else each thread keeps the native memory that it once used.
  export MALLOC_ARENA_MAX=${MALLOC_ARENA_MAX:-2}
  exec "$java" "${jvm[@]}" "${options[@]}" -cp "$class_path" nerfvio.device.Main "$@" \
    2> >(drop_start_notices >&2)
}
