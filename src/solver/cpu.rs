//! What the hot loops need from the processor, and the solver's only `unsafe` code.
//!
//! Everything here has a portable form with the same results.
#![allow(unsafe_code)]

pub(super) use std::hint::select_unpredictable as select;

use crate::threads;

/// Runs `work` compiled for AVX2, BMI2 and POPCNT where the processor has them.
///
/// Only code that is inlined into `work` benefits, so it should be one plain loop.
#[inline(always)]
pub(super) fn accelerated<R>(work: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("popcnt")
        && !portable_only()
    {
        #[target_feature(enable = "avx2,bmi2,popcnt")]
        fn with_features<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        // SAFETY: the features were detected just above.
        return unsafe { with_features(work) };
    }
    work()
}

/// A vector of default values. A long vector is filled on all idle cores, because the first write
/// to each page of memory is slow.
pub(super) fn defaults<V: Default + Send>(len: usize) -> Vec<V> {
    let mut values = Vec::with_capacity(len);
    let parts = values.spare_capacity_mut()[..len].chunks_mut(threads::part_len(1 << 18));
    let written = threads::map(parts, |part| {
        part.iter_mut().for_each(|slot| _ = slot.write(V::default()));
        part.len()
    });
    assert_eq!(written.iter().sum::<usize>(), len, "every part is written");
    // SAFETY: the parts do not overlap, and as asserted they cover the first `len` values.
    unsafe { values.set_len(len) };
    values
}

/// Starts to bring `value` into the cache, and does not wait for it.
#[inline(always)]
pub(crate) fn prefetch<T>(value: &T) {
    #[cfg(target_arch = "x86_64")]
    {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        // SAFETY: the instruction is in the baseline, and is only a hint.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(value).cast()) };
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = value;
}

/// Calls `write(read(item))` for each item, with four reads ahead of their writes. Some processors
/// hold a read back until they know the addresses of all earlier writes.
#[inline(always)]
pub(super) fn in_batches<'a, T, U>(
    items: &'a [T],
    mut read: impl FnMut(&'a T) -> U,
    mut write: impl FnMut(U),
) {
    let (batches, rest) = items.as_chunks();
    for [a, b, c, d] in batches {
        let (a, b, c, d) = (read(a), read(b), read(c), read(d));
        write(a);
        write(b);
        write(c);
        write(d);
    }
    rest.iter().for_each(|item| write(read(item)));
}

/// Puts the lesser word first in each pair of neighbours. `unwrap` and `wrap` convert an item to
/// its word and back.
pub(super) fn order_pairs<W: Copy>(
    mut items: &mut [W],
    unwrap: impl Fn(W) -> i64 + Copy,
    wrap: impl Fn(i64) -> W + Copy,
) {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") && !portable_only() {
        use std::arch::x86_64::*;
        use std::mem::transmute;
        #[target_feature(enable = "avx2")]
        fn with_vectors<W: Copy>(
            fours: &mut [[W; 4]],
            unwrap: impl Fn(W) -> i64,
            wrap: impl Fn(i64) -> W,
        ) {
            for four in fours {
                let [a, b, c, d] = *four;
                let words = _mm256_setr_epi64x(unwrap(a), unwrap(b), unwrap(c), unwrap(d));
                let swapped = _mm256_shuffle_epi32::<0b01_00_11_10>(words);
                let descends =
                    _mm256_shuffle_epi32::<0b01_00_01_00>(_mm256_cmpgt_epi64(words, swapped));
                let ordered = _mm256_blendv_epi8(words, swapped, descends);
                // SAFETY: both types are 32 plain bytes.
                let [a, b, c, d] = unsafe { transmute::<__m256i, [i64; 4]>(ordered) };
                *four = [wrap(a), wrap(b), wrap(c), wrap(d)];
            }
        }
        let fours;
        (fours, items) = items.as_chunks_mut();
        // SAFETY: the feature was detected just above.
        unsafe { with_vectors(fours, unwrap, wrap) };
    }
    for [left, right] in items.as_chunks_mut().0 {
        let (a, b) = (unwrap(*left), unwrap(*right));
        (*left, *right) = (wrap(min(a, b)), wrap(max(a, b)));
    }
}

/// Defines a choice between two numbers that never branches. On x86-64 the compiler turns
/// `Ord::min` and `Ord::max` in a loop into branches, which follow the data and are guessed wrong.
macro_rules! branchless {
    ($name:ident, $conditional_move:literal) => {
        #[inline(always)]
        pub(super) fn $name(a: i64, b: i64) -> i64 {
            #[cfg(target_arch = "x86_64")]
            if !portable_only() {
                let mut chosen = a;
                // SAFETY: two baseline instructions that touch only their operands and the flags.
                unsafe {
                    std::arch::asm!(
                        "cmp {a}, {b}",
                        concat!($conditional_move, " {a}, {b}"),
                        a = inout(reg) chosen,
                        b = in(reg) b,
                        options(pure, nomem, nostack),
                    );
                }
                return chosen;
            }
            a.$name(b)
        }
    };
}

branchless!(min, "cmovg");
branchless!(max, "cmovl");

/// Like [`select`], but for doubles, on which `select` would branch.
#[inline(always)]
pub(super) fn real_select(condition: bool, if_true: f64, if_false: f64) -> f64 {
    // The compiler would turn a computed mask back into a branch.
    static MASKS: [u64; 2] = [0, u64::MAX];
    let mask = MASKS[usize::from(condition)];
    f64::from_bits(if_true.to_bits() & mask | if_false.to_bits() & !mask)
}

#[cfg(test)]
thread_local! {
    /// Lets tests compare the portable forms with the others.
    pub(super) static PORTABLE_ONLY: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn portable_only() -> bool {
    #[cfg(test)]
    return PORTABLE_ONLY.get();
    #[cfg(not(test))]
    false
}
