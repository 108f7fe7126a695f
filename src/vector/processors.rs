//! Each processor's way to find the stops in a block. `find_in` gives a bit for each.

#[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
pub(super) use neon::find_in;
#[cfg(not(any(
    target_arch = "x86_64",
    all(target_arch = "aarch64", target_feature = "neon", target_endian = "little")
)))]
pub(super) use portable::find_in;
#[cfg(target_arch = "x86_64")]
pub(super) use x86::find_in;

#[allow(dead_code, reason = "other processors use it, and the tests hold the vector code to it")]
pub(super) mod portable {
    use crate::vector::Stops;
    use crate::vector::escape::ESCAPED;

    #[inline(always)]
    pub fn find_in(block: [u8; 16], stops: Stops) -> u32 {
        let is_stop = |byte: u8| match stops {
            Stops::Never => false,
            Stops::Byte(stop) => byte == stop,
            Stops::NotAscii => !byte.is_ascii(),
            Stops::Html { is_latin1 } => ESCAPED[usize::from(is_latin1)][usize::from(byte)][7] > 1,
        };
        block.into_iter().rev().fold(0, |found, byte| found << 1 | u32::from(is_stop(byte)))
    }
}

// `&` and `'` differ only in their lowest bit, and `<` and `>` in the next: three comparisons find all five.

#[cfg(target_arch = "x86_64")]
pub(super) mod x86 {
    use std::arch::x86_64::*;

    use crate::vector::Stops;

    #[inline(always)]
    pub fn find_in(block: [u8; 16], stops: Stops) -> u32 {
        // SAFETY: every x86-64 processor has SSE2, and the load is of the array.
        unsafe {
            let bytes = _mm_loadu_si128(block.as_ptr().cast());
            let all = |byte: u8| _mm_set1_epi8(byte as i8);
            let is = |ignored, byte| _mm_cmpeq_epi8(_mm_or_si128(bytes, all(ignored)), all(byte));
            match stops {
                Stops::Never => 0,
                Stops::NotAscii => _mm_movemask_epi8(bytes) as u32,
                Stops::Byte(stop) => _mm_movemask_epi8(is(0, stop)) as u32,
                Stops::Html { is_latin1 } => {
                    let markup = _mm_or_si128(_mm_or_si128(is(1, b'\''), is(2, b'>')), is(0, b'"'));
                    (_mm_movemask_epi8(markup) | _mm_movemask_epi8(bytes) & -i32::from(is_latin1))
                        as u32
                }
            }
        }
    }

    /// # Safety
    /// The processor has AVX2.
    #[target_feature(enable = "avx2")]
    pub unsafe fn escape_with_avx2(out: &mut Vec<u8>, text: &[u8], is_latin1: bool) {
        // SAFETY: the caller's promise, and the load is of the array.
        let find = |block: [u8; 32], _| unsafe {
            let bytes = _mm256_loadu_si256(block.as_ptr().cast());
            let all = |byte: u8| _mm256_set1_epi8(byte as i8);
            let is =
                |ignored, byte| _mm256_cmpeq_epi8(_mm256_or_si256(bytes, all(ignored)), all(byte));
            let markup = _mm256_or_si256(_mm256_or_si256(is(1, b'\''), is(2, b'>')), is(0, b'"'));
            (_mm256_movemask_epi8(markup) | _mm256_movemask_epi8(bytes) & -i32::from(is_latin1))
                as u32
        };
        crate::vector::escape::escape_by_blocks(out, text, is_latin1, find);
    }
}

#[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
mod neon {
    use std::arch::aarch64::*;

    use crate::vector::Stops;

    #[inline(always)]
    pub fn find_in(block: [u8; 16], stops: Stops) -> u32 {
        const BITS: [u8; 16] = [1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128];
        // SAFETY: the module is built only where NEON is, and the loads are of the arrays.
        unsafe {
            let bytes = vld1q_u8(block.as_ptr());
            let is =
                |ignored, byte| vceqq_u8(vorrq_u8(bytes, vdupq_n_u8(ignored)), vdupq_n_u8(byte));
            let found = match stops {
                Stops::Never => return 0,
                Stops::Byte(stop) => is(0, stop),
                Stops::NotAscii => vtstq_u8(bytes, vdupq_n_u8(0x80)),
                Stops::Html { is_latin1 } => {
                    let high = vtstq_u8(bytes, vdupq_n_u8(u8::from(is_latin1) << 7));
                    vorrq_u8(vorrq_u8(is(1, b'\''), is(2, b'>')), vorrq_u8(is(0, b'"'), high))
                }
            };
            let bits = vandq_u8(found, vld1q_u8(BITS.as_ptr()));
            u32::from(vaddv_u8(vget_low_u8(bits))) | u32::from(vaddv_u8(vget_high_u8(bits))) << 8
        }
    }
}
