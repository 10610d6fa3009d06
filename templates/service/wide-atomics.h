/* GCC has no 64-bit __sync functions for 32-bit PowerPC and MIPS. A NIF that uses one links, and then does not load.
   libatomic has their successors. */
#if defined __ATOMIC_SEQ_CST && !defined __GCC_HAVE_SYNC_COMPARE_AND_SWAP_8
#define __sync_fetch_and_add(place, value) __atomic_fetch_add(place, value, __ATOMIC_SEQ_CST)
#define __sync_add_and_fetch(place, value) __atomic_add_fetch(place, value, __ATOMIC_SEQ_CST)
#define __sync_fetch_and_sub(place, value) __atomic_fetch_sub(place, value, __ATOMIC_SEQ_CST)
#define __sync_sub_and_fetch(place, value) __atomic_sub_fetch(place, value, __ATOMIC_SEQ_CST)
#define __sync_fetch_and_or(place, value) __atomic_fetch_or(place, value, __ATOMIC_SEQ_CST)
#define __sync_or_and_fetch(place, value) __atomic_or_fetch(place, value, __ATOMIC_SEQ_CST)
#define __sync_fetch_and_and(place, value) __atomic_fetch_and(place, value, __ATOMIC_SEQ_CST)
#define __sync_and_and_fetch(place, value) __atomic_and_fetch(place, value, __ATOMIC_SEQ_CST)
#define __sync_fetch_and_xor(place, value) __atomic_fetch_xor(place, value, __ATOMIC_SEQ_CST)
#define __sync_xor_and_fetch(place, value) __atomic_xor_fetch(place, value, __ATOMIC_SEQ_CST)
#define __sync_fetch_and_nand(place, value) __atomic_fetch_nand(place, value, __ATOMIC_SEQ_CST)
#define __sync_nand_and_fetch(place, value) __atomic_nand_fetch(place, value, __ATOMIC_SEQ_CST)
#define __sync_lock_test_and_set(place, value) __atomic_exchange_n(place, value, __ATOMIC_SEQ_CST)
#define __sync_lock_release(place) __atomic_store_n(place, 0, __ATOMIC_RELEASE)
#define __otp_cross_swap(place, old, value, result) __extension__({ \
  __typeof__(((void)0, *(place))) __seen = (old); \
  int __swapped = __atomic_compare_exchange_n(place, &__seen, value, 0, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST); \
  (void)__swapped; \
  result; \
})
#define __sync_bool_compare_and_swap(place, old, value) __otp_cross_swap(place, old, value, __swapped)
#define __sync_val_compare_and_swap(place, old, value) __otp_cross_swap(place, old, value, __seen)
#endif
