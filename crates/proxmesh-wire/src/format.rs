//! How numbers go on the air.

use core::fmt;

use proxmesh_math::{Real, vector};
use serde::{Deserialize, Serialize};

use crate::WireError;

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

    /// The bytes that `count` values take.
    pub(crate) const fn size(self, count: usize) -> usize {
        match self {
            Self::F64 => 8 * count,
            Self::F32 => 4 * count,
            Self::I16 => 1 + 2 * count,
            Self::I8 => 1 + count,
        }
    }

    /// How many values fit in `bytes`.
    pub(crate) const fn fitting(self, bytes: usize) -> usize {
        bytes.saturating_sub(self.size(0)) / (self.size(1) - self.size(0))
    }

    /// Writes `values` to `bytes`, which has their size.
    pub(crate) fn encode<T: Real>(self, values: &[T], bytes: &mut [u8]) -> Result<(), WireError> {
        if !vector::is_finite(values) {
            return Err(WireError::NonFinite);
        }
        match (self, bytes) {
            (Self::F64, bytes) => write(bytes, values, |value| value.to_f64().to_le_bytes()),
            (Self::F32, _) if !vector::largest(values).to_f32().is_finite() => {
                return Err(WireError::NonFinite);
            }
            (Self::F32, bytes) => write(bytes, values, |value| value.to_f32().to_le_bytes()),
            (Self::I16, [exponent, bytes @ ..]) => {
                let grid = Grid::covering(values, 15, exponent)?;
                write(bytes, values, |value| (grid.nearest(value) as i16).to_le_bytes());
            }
            (Self::I8, [exponent, bytes @ ..]) => {
                let grid = Grid::covering(values, 7, exponent)?;
                write(bytes, values, |value| (grid.nearest(value) as i8).to_le_bytes());
            }
            (_, []) => return Err(WireError::Malformed),
        }
        Ok(())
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

/// The whole multiples of a power of two.
struct Grid<T> {
    inverse_spacing: T,
    most: i32,
}

impl<T: Real> Grid<T> {
    /// The finest grid on which `values` need `bits` bits and a sign. Writes its exponent.
    fn covering(values: &[T], bits: i32, byte: &mut u8) -> Result<Self, WireError> {
        // 2^magnitude is the least power of two above every value.
        let magnitude = (vector::largest(values).to_f32().to_bits() >> 23) as i32 - 126;
        let exponent = Ord::max(magnitude - bits, *EXPONENTS.start());
        if !EXPONENTS.contains(&exponent) {
            return Err(WireError::NonFinite);
        }
        *byte = exponent as u8;
        Ok(Self { inverse_spacing: power_of_two(-exponent), most: (1 << bits) - 1 })
    }

    fn nearest(&self, value: T) -> i32 {
        let half = if value < T::ZERO { -T::HALF } else { T::HALF };
        (value * self.inverse_spacing + half).to_i32().clamp(-self.most, self.most)
    }
}

/// 2^`exponent`, for an exponent from −126 to 127.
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
    pub fn format(&self) -> Format {
        self.format
    }

    /// How many there are: at least one.
    pub fn count(&self) -> usize {
        self.format.fitting(self.bytes.len())
    }

    /// Writes as many as fit to the start of `values`. An `f64` that is too large for `T` is infinite.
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

fn write<T: Real, const N: usize>(bytes: &mut [u8], values: &[T], pack: impl Fn(T) -> [u8; N]) {
    bytes.as_chunks_mut().0.iter_mut().zip(values).for_each(|(bytes, &value)| *bytes = pack(value));
}

fn read<T: Real, const N: usize>(bytes: &[u8], values: &mut [T], unpack: impl Fn([u8; N]) -> T) {
    values.iter_mut().zip(bytes.as_chunks().0).for_each(|(value, &bytes)| *value = unpack(bytes));
}
