// Runs a launch, with a fiber for each thread of a block. A warp runs as far ahead as the barriers
// allow, and the order changes from block to block, so a missing barrier gives a wrong result.
#pragma once

#include <setjmp.h>
#include <ucontext.h>

#include <algorithm>
#include <vector>

#include "abi.h"
#include "memory.h"

class Threads {
 public:
  static constexpr unsigned WARP = 32;
  static constexpr unsigned MOST = 1024;

  // Returns the fault, if there was one.
  const char* launch(const KernelInfo& info, void** values, unsigned blocks, unsigned size) {
    kernel = &info;
    arguments = values;
    fault = nullptr;
    standIn_place = {{0, 0, 0}, {0, 0, 0}, {size, 1, 1}, {blocks, 1, 1}};
    for (unsigned block = 0; block < blocks && !fault; block++) {
      standIn_place.block.x = block;
      runBlock(size, block % 2);
    }
    if (fault) {
      for (Fiber& fiber : fibers) fiber.started = false;
    }
    return fault;
  }

  void barrier() { pause(AT_BARRIER); }

  float shuffleDown(unsigned mask, float value, unsigned offset) {
    if (mask != ~0u) stop("only whole warps may shuffle here");
    current->value = value;
    current->offset = offset;
    pause(AT_SHUFFLE);
    return current->value;
  }

  // Only a thread in an endless loop comes near this many memory accesses.
  void countAccess() {
    if (++accesses > 10'000'000) stop("a thread does not end");
  }

  void stop(const char* why) {
    fault = why;
    pause(DONE);
  }

 private:
  enum State { READY, AT_SHUFFLE, AT_BARRIER, DONE };

  struct Fiber {
    jmp_buf place;
    std::vector<char> stack;
    bool started;
    State state;
    float value;
    unsigned offset;
  };

  void runBlock(unsigned size, bool backwards) {
    unsigned warps = (size + WARP - 1) / WARP;
    for (unsigned i = 0; i < size; i++) fibers[i].state = READY;
    for (bool waiting = true; waiting && !fault;) {
      for (unsigned i = 0; i < warps; i++) {
        unsigned first = WARP * (backwards ? warps - 1 - i : i);
        runWarp(fibers + first, std::min(WARP, size - first));
      }
      waiting = false;
      for (unsigned i = 0; i < size; i++) {
        if (fibers[i].state == AT_BARRIER) {
          fibers[i].state = READY;
          waiting = true;
        }
      }
    }
  }

  void runWarp(Fiber* lanes, unsigned count) {
    while (!fault) {
      unsigned shuffling = 0;
      for (unsigned lane = 0; lane < count && !fault; lane++) {
        if (lanes[lane].state == READY) resume(lanes + lane);
        shuffling += lanes[lane].state == AT_SHUFFLE;
      }
      if (shuffling == 0 || fault) return;
      if (shuffling < WARP) {
        fault = "a lane is missing from a shuffle";
        return;
      }
      for (unsigned lane = 0; lane < WARP; lane++) {
        unsigned source = lane + lanes[lane].offset;
        if (source < WARP) lanes[lane].value = lanes[source].value;
        lanes[lane].state = READY;
      }
    }
  }

  // ucontext only starts a fiber: its switches make system calls, and _longjmp's do not.
  __attribute__((noinline)) void resume(Fiber* fiber) {
    current = fiber;
    accesses = 0;
    standIn_place.thread.x = fiber - fibers;
    if (_setjmp(scheduler)) return;
    if (current->started) _longjmp(current->place, 1);
    current->started = true;
    current->stack.resize(1 << 16);
    ucontext_t start;
    getcontext(&start);
    start.uc_stack = {current->stack.data(), 0, current->stack.size()};
    start.uc_link = nullptr;
    makecontext(&start, work, 0);
    setcontext(&start);
  }

  __attribute__((noinline)) void pause(State state) {
    current->state = state;
    if (!_setjmp(current->place)) _longjmp(scheduler, 1);
  }

  static void work();

  Fiber fibers[MOST] = {};
  Fiber* current = nullptr;
  jmp_buf scheduler;
  int accesses = 0;
  const KernelInfo* kernel = nullptr;
  void** arguments = nullptr;
  const char* fault = nullptr;
};

inline Threads threads;

inline void Threads::work() {
  while (true) {
    threads.kernel->run(threads.arguments);
    threads.pause(DONE);
  }
}

// Kernels are compiled with g++'s address checks, which call these before each load and store.
inline void checkAccess(uintptr_t address, size_t bytes) {
  threads.countAccess();
  if (memory.covers(address) && !memory.holds(address, bytes, Memory::DEVICE)) {
    threads.stop("a kernel went outside its buffers");
  }
}

#define CHECK_ACCESSES(n)                                             \
  void __asan_load##n##_noabort(uintptr_t at) { checkAccess(at, n); } \
  void __asan_store##n##_noabort(uintptr_t at) { checkAccess(at, n); }

extern "C" {
CHECK_ACCESSES(1)
CHECK_ACCESSES(4)
CHECK_ACCESSES(8)
CHECK_ACCESSES(16)
void __asan_loadN_noabort(uintptr_t at, size_t bytes) { checkAccess(at, bytes); }
void __asan_storeN_noabort(uintptr_t at, size_t bytes) { checkAccess(at, bytes); }

Place standIn_place;
void standIn_barrier() { threads.barrier(); }
float standIn_shuffleDown(unsigned mask, float value, unsigned offset) {
  return threads.shuffleDown(mask, value, offset);
}
}
