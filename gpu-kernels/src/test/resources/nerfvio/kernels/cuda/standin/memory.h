// Each allocation has a gigabyte of addresses to itself, which is never used again. So an access
// that is one byte out, or comes after the free, is always detected.
#pragma once

#include <sys/mman.h>

#include <cstdint>
#include <cstring>

class Memory {
 public:
  enum Kind { FREE, DEVICE, PINNED };

  // Returns 0 if there is no room.
  uintptr_t allocate(size_t bytes, Kind kind) {
    if (used == SLOTS || bytes >= STRIDE / 2) return 0;
    void* start = reinterpret_cast<void*>(startOf(used));
    if (mprotect(start, bytes, PROT_READ | PROT_WRITE) != 0) return 0;
    memset(start, 0xff, bytes);
    slots[used] = {bytes, kind};
    return startOf(used++);
  }

  bool release(uintptr_t address, Kind kind) {
    if (!holds(address, 1, kind) || address != startOf(slotOf(address))) return false;
    Slot& slot = slots[slotOf(address)];
    mmap(reinterpret_cast<void*>(address), slot.bytes, PROT_NONE, FLAGS | MAP_FIXED, -1, 0);
    slot.kind = FREE;
    return true;
  }

  bool covers(uintptr_t address) const { return slotOf(address) < SLOTS; }

  bool holds(uintptr_t address, size_t bytes, Kind kind) const {
    if (!covers(address)) return false;
    const Slot& slot = slots[slotOf(address)];
    size_t offset = address - startOf(slotOf(address));
    return slot.kind == kind && offset <= slot.bytes && bytes <= slot.bytes - offset;
  }

  int live() const {
    int count = 0;
    for (size_t i = 0; i < used; i++) count += slots[i].kind != FREE;
    return count;
  }

 private:
  static constexpr size_t STRIDE = size_t{1} << 30;
  static constexpr size_t SLOTS = 1 << 13;
  static constexpr int FLAGS = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE;

  struct Slot {
    size_t bytes;
    Kind kind;
  };

  size_t slotOf(uintptr_t address) const { return (address - base) / STRIDE; }
  uintptr_t startOf(size_t slot) const { return base + slot * STRIDE + STRIDE / 2; }

  uintptr_t base =
      reinterpret_cast<uintptr_t>(mmap(nullptr, SLOTS* STRIDE, PROT_NONE, FLAGS, -1, 0));
  Slot slots[SLOTS] = {};
  size_t used = 0;
};

inline Memory memory;
