/* Memory, and what compilers spell differently. */
#ifndef FSTAG_MEMORY_H
#define FSTAG_MEMORY_H

#include <stdlib.h>
#if defined(__linux__)
#include <sys/mman.h>
#endif

#if defined(__GNUC__)
/* Without the empty statement, gcc drops calls of a function that only prefetches. */
#define FSTAG_PREFETCH(address) \
    do { __builtin_prefetch(address); __asm__ volatile(""); } while (0)
#define fstag_lowest_bit __builtin_ctzll
#else
#include <intrin.h>
#define FSTAG_PREFETCH(address) ((void)(address))
static __inline int fstag_lowest_bit(unsigned __int64 bits) {
    unsigned long index;
    _BitScanForward64(&index, bits);
    return (int)index;
}
#endif

#define FSTAG_HUGE_PAGE ((size_t)2 << 20)
#define FSTAG_CACHE_LINE ((size_t)64)

/* As malloc. Tables are read at random, so large ones ask for huge pages, which the TLB holds. */
static inline void *fstag_allocate_table(size_t size) {
#if defined(MADV_HUGEPAGE)
    void *block;
    if (size >= FSTAG_HUGE_PAGE / 4) {
        size = (size + FSTAG_HUGE_PAGE - 1) / FSTAG_HUGE_PAGE * FSTAG_HUGE_PAGE;
        if (posix_memalign(&block, FSTAG_HUGE_PAGE, size)) return NULL;
        madvise(block, size, MADV_HUGEPAGE);
        return block;
    }
#endif
    return malloc(size);
}

#endif
