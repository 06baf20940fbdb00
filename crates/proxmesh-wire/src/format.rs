//! How numbers go on the air.

use core::fmt;

use proxmesh_math::Real;
use serde::{Deserialize, Serialize};

/// The exponents for which every integer value is a finite `f32`.
const EXPONENTS: core::ops::RangeInclusive<i32> = -126..=112;

/// A number format. The integer ones share one power of two among a fragment's values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[serde(rename_all = "lowercase")]
pub enum Format {
    /// IEEE 754 binary64.
    F64,
    /// IEEE 754 binary32.
    F32,
    /// 16 bits: off by at most 1/32,767 of the fragment's largest value.
    I16,
    /// 8 bits: off by at most 1/127 of the fragment's largest value.
    I8,
}

impl Format {
    /// The format that carries every `T` unchanged.
    pub const fn exact<T: Real>() -> Self {
        if size_of::<T>() == 8 { Self::F64 } else { Self::F32 }
    }

    /// The bytes before the values, and the logarithm of the bytes per value.
    #[inline(always)]
    const fn shape(self) -> (usize, usize) {
        (self as usize / 2, 3 - self as usize)
    }

    /// The bytes that `count` values take.
    #[inline(always)]
    pub(crate) const fn size(self, count: usize) -> usize {
        let (start, shift) = self.shape();
        start + (count << shift)
    }

    /// How many values fit in `bytes`.
    #[inline(always)]
    pub(crate) const fn fitting(self, bytes: usize) -> usize {
        let (start, shift) = self.shape();
        bytes.saturating_sub(start) >> shift
    }

    /// Writes `values` to the start of `bytes`, which has room for them. `None` if one is not finite.
    #[inline(always)]
    pub(crate) fn encode<T: Real>(self, values: &[T], bytes: &mut [u8]) -> Option<()> {
        match self {
            Self::I16 => write_integers(bytes, values, |whole| (whole as i16).to_le_bytes()),
            Self::I8 => write_integers(bytes, values, |whole| (whole as i8).to_le_bytes()),
            Self::F64 => write_floats(bytes, values, T::to_f64, f64::to_le_bytes),
            Self::F32 => write_floats(bytes, values, T::to_f32, f32::to_le_bytes),
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::F64 => "f64",
            Self::F32 => "f32",
            Self::I16 => "i16",
            Self::I8 => "i8",
        })
    }
}

#[inline]
fn write_floats<T: Real, F: Real, const N: usize>(
    bytes: &mut [u8],
    values: &[T],
    convert: impl Fn(T) -> F,
    pack: impl Fn(F) -> [u8; N],
) -> Option<()> {
    bytes.as_chunks_mut().0.iter_mut().zip(values).try_for_each(|(bytes, &value)| {
        *bytes = pack(convert(value));
        convert(value).is_finite().then_some(())
    })
}

/// Writes the least exponent at which every value fits in `N` bytes, and then the integers.
#[inline]
fn write_integers<T: Real, const N: usize>(
    bytes: &mut [u8],
    values: &[T],
    pack: impl Fn(i32) -> [u8; N],
) -> Option<()> {
    let digits = 8 * N as i32 - 1;
    // Without the sign, the bits of floats are in their order, and NaN comes last.
    let largest =
        values.iter().fold(0, |most, value| Ord::max(most, value.to_f32().to_bits() << 1));
    // 2^magnitude is the least power of two above every value.
    let magnitude = (largest >> 24) as i32 - 126;
    let exponent = Ord::max(magnitude - digits, *EXPONENTS.start());
    let (first, bytes) = bytes.split_first_mut().filter(|_| exponent <= *EXPONENTS.end())?;
    *first = exponent as u8;

    let halves_per_unit: T = power_of_two(1 - exponent);
    let most = (1 << digits) - 1;
    if (largest << 8).leading_ones() >= digits as u32 - 1 {
        // The largest may round up to a number that has one digit more.
        core::hint::cold_path();
        write(bytes, values, |value| pack(nearest(value * halves_per_unit).clamp(-most, most)));
    } else {
        write(bytes, values, |value| pack(nearest(value * halves_per_unit)));
    }
    Some(())
}

/// `halves` / 2, plus a half of the same sign in `T`'s arithmetic, rounded toward zero.
#[inline(always)]
fn nearest<T: Real>(halves: T) -> i32 {
    match halves.to_i32() {
        // Only here can that sum's own rounding carry it over a whole number.
        0 => nearest_to_small(halves),
        whole => whole - whole / 2,
    }
}

#[cold]
#[inline(never)]
fn nearest_to_small<T: Real>(halves: T) -> i32 {
    (halves + if halves < T::ZERO { -T::ONE } else { T::ONE }).to_i32() / 2
}

/// 2^`exponent`, for an exponent from −126 to 127.
#[inline(always)]
fn power_of_two<T: Real>(exponent: i32) -> T {
    T::of_f32(f32::from_bits(((exponent + 127) as u32) << 23))
}

/// Finite values, still in their bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Values<'a> {
    pub(crate) format: Format,
    pub(crate) bytes: &'a [u8],
}

impl Values<'_> {
    /// The format that they came in.
    #[inline]
    pub fn format(&self) -> Format {
        self.format
    }

    /// How many there are: at least one.
    #[inline]
    pub fn count(&self) -> usize {
        self.format.fitting(self.bytes.len())
    }

    /// Writes as many as fit to the start of `values`. An `f64` that is too large for `T` is infinite.
    #[inline(always)]
    pub fn decode<T: Real>(&self, values: &mut [T]) {
        match (self.format, self.bytes) {
            (Format::F64, bytes) => read(bytes, values, |bytes| T::of(f64::from_le_bytes(bytes))),
            (Format::F32, bytes) => {
                read(bytes, values, |bytes| T::of_f32(f32::from_le_bytes(bytes)))
            }
            (Format::I16, [exponent, bytes @ ..]) => {
                let spacing: T = power_of_two((*exponent as i8).into());
                read(bytes, values, |bytes| spacing * T::of_i32(i16::from_le_bytes(bytes).into()));
            }
            (Format::I8, [exponent, bytes @ ..]) => {
                let spacing: T = power_of_two((*exponent as i8).into());
                read(bytes, values, |bytes| spacing * T::of_i32(i8::from_le_bytes(bytes).into()));
            }
            (_, []) => {}
        }
    }

    #[inline]
    pub(crate) fn are_finite(&self) -> bool {
        match self.format {
            Format::F64 => {
                self.bytes.as_chunks().0.iter().all(|&b| f64::from_le_bytes(b).is_finite())
            }
            Format::F32 => {
                self.bytes.as_chunks().0.iter().all(|&b| f32::from_le_bytes(b).is_finite())
            }
            Format::I16 | Format::I8 => {
                self.bytes.first().is_some_and(|&byte| EXPONENTS.contains(&(byte as i8).into()))
            }
        }
    }
}

#[inline(always)]
fn write<T: Real, const N: usize>(bytes: &mut [u8], values: &[T], pack: impl Fn(T) -> [u8; N]) {
    bytes.as_chunks_mut().0.iter_mut().zip(values).for_each(|(bytes, &value)| *bytes = pack(value));
}

#[inline(always)]
fn read<T: Real, const N: usize>(bytes: &[u8], values: &mut [T], unpack: impl Fn([u8; N]) -> T) {
    values.iter_mut().zip(bytes.as_chunks().0).for_each(|(value, &bytes)| *value = unpack(bytes));
}
